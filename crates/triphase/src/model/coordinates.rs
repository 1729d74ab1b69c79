//! Where a network's nodes lie. Only drawings use this.

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Coordinates {
    /// For each node, how far east and north it lies, if that is known. Finite.
    pub places: Vec<Option<[f64; 2]>>,
    /// Whether the file calls them longitudes and latitudes.
    pub in_degrees: bool,
}

impl Coordinates {
    pub fn unknown(nodes: usize) -> Self {
        Self { places: vec![None; nodes], in_degrees: false }
    }

    /// Gives `node` its place. Returns false if it already had another.
    pub fn set(&mut self, node: usize, place: [f64; 2]) -> bool {
        *self.places[node].get_or_insert(place) == place
    }

    pub fn is_empty(&self) -> bool {
        self.places.iter().all(Option::is_none)
    }
}

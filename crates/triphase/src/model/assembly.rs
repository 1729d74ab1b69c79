//! Puts the ranks' parts of a solution together, in the model's order.

use super::{Places, Solution};
use crate::team::Team;

impl Places {
    /// On the first rank, the model's solution of which each rank holds a `part`.
    pub fn assemble(&self, part: Solution, team: &Team) -> Option<Solution> {
        let Solution { values, duals, dual_ray, primal_ray, .. } = part;
        let rows = team.gather(self.rows.clone());
        let columns = team.gather(self.columns.clone());
        let join = |places: &Option<Vec<Vec<usize>>>, part: Option<Vec<f64>>| {
            let parts: Option<Vec<_>> = team.gather(part)?.into_iter().collect();
            Some(interleave(places.as_ref()?, parts?))
        };
        let whole = Solution {
            values: join(&columns, values),
            duals: join(&rows, duals),
            dual_ray: join(&rows, dual_ray),
            primal_ray: join(&columns, primal_ray),
            basis: None,
        };
        team.is_first().then_some(whole)
    }
}

/// The vector whose entries at each rank's `places` are that rank's part. The first rank's prevail.
pub(crate) fn interleave<T: Clone + Default>(places: &[Vec<usize>], parts: Vec<Vec<T>>) -> Vec<T> {
    let length = places.iter().filter_map(|own| own.last()).max().map_or(0, |last| last + 1);
    let mut whole = vec![T::default(); length];
    for (own, part) in places.iter().zip(parts).rev() {
        own.iter().zip(part).for_each(|(&at, value)| whole[at] = value);
    }
    whole
}

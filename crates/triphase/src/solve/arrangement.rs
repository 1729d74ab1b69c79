//! An LP as the decomposition methods see it: limits on single columns folded away, and its blocks.

use super::Shape;
use crate::Settings;
use crate::control::{Attempt, Monitor};
use crate::model::{Folding, Lp, Partition, Share, pick};
use crate::resume::{Guess, Resume};
use crate::structure::Structure;
use crate::verify::{Verdict, judge_share};

/// A model, or a rank's share of one. Its methods are collective.
pub(crate) struct Arrangement<'a> {
    /// As the user gave it.
    share: &'a Share<'a>,
    folding: Option<Folding>,
    /// Of [`lp`](Self::lp).
    pub structure: Structure,
    /// The blocks in the user's rows, where `structure` has them in fewer.
    unfolded: Option<Partition>,
}

impl<'a> Arrangement<'a> {
    /// With the `given` blocks, or else those that can be found. A share's must be given.
    pub fn new(share: &'a Share<'a>, given: Option<&Partition>) -> Self {
        let folding = Folding::of(share, given);
        let (structure, unfolded) = match (&folding, given) {
            (None, None) => (Structure::detect(share.lp), None),
            (None, Some(given)) => (Structure::of(share.lp, given.clone()), None),
            (Some(folding), None) => {
                let structure = Structure::detect(&folding.lp);
                let unfolded = folding.unfold_partition(share.lp, &structure.partition);
                (structure, Some(unfolded))
            }
            (Some(folding), Some(given)) => {
                (Structure::of(&folding.lp, folding.fold_partition(given)), Some(given.clone()))
            }
        };
        Self { share, folding, structure, unfolded }
    }

    /// What the methods work on.
    pub fn lp(&self) -> &Lp {
        self.folding.as_ref().map_or(self.share.lp, |folding| &folding.lp)
    }

    /// The share that [`lp`](Self::lp) is.
    pub fn folded_share(&self) -> Share<'_> {
        Share::new(self.lp(), &self.structure.partition, &self.share.team)
    }

    /// The shape of the user's model.
    pub fn shape(&self) -> Shape {
        let partition = self.unfolded.as_ref().unwrap_or(&self.structure.partition);
        Shape::of_share(self.share, partition, self.structure.network_blocks())
    }

    /// The blocks in the user's rows.
    pub fn into_partition(self) -> Partition {
        self.unfolded.unwrap_or(self.structure.partition)
    }

    /// Has `method` solve [`lp`](Self::lp), and judges its attempt on the user's model.
    pub fn attempt(
        &self,
        settings: &Settings,
        monitor: &Monitor,
        method: impl FnOnce(&Monitor) -> (Attempt, Verdict),
    ) -> (Attempt, Verdict) {
        let Some(folding) = &self.folding else { return method(monitor) };
        let guess = monitor.resume.guess.map(|Guess { values, duals, .. }| Guess {
            values: values.clone(),
            duals: pick(duals, &folding.kept),
            basis: None,
        });
        let resume = Resume { guess: guess.as_ref(), ..monitor.resume };
        let (mut attempt, _) = method(&monitor.resuming(resume));
        attempt.solution = folding.unfold(self.share.lp, attempt.solution);
        let verdict = judge_share(self.share, &attempt.solution, settings);
        (attempt, verdict)
    }
}

#[cfg(test)]
mod tests;

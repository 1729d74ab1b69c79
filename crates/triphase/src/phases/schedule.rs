//! Which blocks of a sweep move at the same time.

use crate::blocks::Block;

/// Each lane damps all the others, and the finish pays for what the sweeps then leave undone.
/// So beyond the second, there is a lane only for each this many blocks.
const BLOCKS_PER_LANE: usize = 16;
const MOST_LANES: usize = 4;

/// Blocks that one thread visits in turn, each seeing the moves of those before it.
pub(super) type Lane<'a> = Vec<&'a mut Block>;

/// Deals the blocks out to lanes of about equal `work`, the heaviest first.
pub(super) fn lanes<'a>(blocks: &'a mut [Block], work: &[u64], threads: usize) -> Vec<Lane<'a>> {
    let width =
        (blocks.len() / BLOCKS_PER_LANE).clamp(2, MOST_LANES).min(threads).min(blocks.len());
    let mut by_work: Vec<_> = work.iter().copied().zip(blocks).collect();
    by_work.sort_by_key(|&(work, _)| std::cmp::Reverse(work));
    let mut lanes: Vec<(u64, Lane<'a>)> = (0..width).map(|_| (0, Vec::new())).collect();
    for (work, block) in by_work {
        if let Some((total, lane)) = lanes.iter_mut().min_by_key(|(total, _)| *total) {
            *total += work + 1;
            lane.push(block);
        }
    }
    lanes.into_iter().map(|(_, lane)| lane).collect()
}

//! Parses chunks side by side and merges them in file order, so that the result and the first
//! error do not depend on the number of threads.

use std::collections::BTreeMap;
use std::iter;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::{Chunk, Input};
use crate::Error;

/// What a merge decided.
pub(crate) enum Flow<T> {
    Continue,
    /// Stop with a value. The chunk holds what is left unread of the merged one.
    Stop(T, Chunk),
    /// Stop with a line's number and what is wrong with it.
    Fault(u64, String),
}

/// Parsed chunks that wait for their turn.
struct Queue<P, M, T> {
    waiting: BTreeMap<usize, Result<(Chunk, P), Error>>,
    turn: usize,
    merge: M,
    outcome: Result<Flow<T>, Error>,
}

impl<P, M: FnMut(&Chunk, P) -> Flow<T>, T> Queue<P, M, T> {
    /// Merges each chunk whose turn has come, and returns whether more are wanted.
    fn advance(&mut self) -> bool {
        while matches!(self.outcome, Ok(Flow::Continue)) {
            let Some(next) = self.waiting.remove(&self.turn) else { return true };
            self.outcome = next.map(|(chunk, parsed)| (self.merge)(&chunk, parsed));
            self.turn += 1;
        }
        false
    }
}

impl Input {
    /// Runs `parse` on the chunks in the current thread pool and `merge` on its results in order,
    /// until `merge` stops or the input ends. Chunks that were parsed in vain stay unread.
    ///
    /// While one thread reads and unpacks, the others parse and merge.
    pub fn parse_in_parallel<P: Send, T: Send>(
        &mut self,
        parse: impl Fn(&Chunk) -> P + Sync,
        merge: impl FnMut(&Chunk, P) -> Flow<T> + Send,
    ) -> Result<Option<T>, Error> {
        let outcome = Ok(Flow::Continue);
        let queue = Mutex::new(Queue { waiting: BTreeMap::new(), turn: 0, merge, outcome });
        let wanted = AtomicBool::new(true);
        let chunks = iter::from_fn(|| {
            wanted.load(Ordering::Relaxed).then(|| self.next_chunk())?.transpose()
        });
        chunks.enumerate().par_bridge().for_each(|(turn, chunk)| {
            let parsed = chunk.map(|chunk| {
                let parsed = parse(&chunk);
                (chunk, parsed)
            });
            let mut queue = queue.lock().expect("no merge has panicked");
            queue.waiting.insert(turn, parsed);
            wanted.store(queue.advance(), Ordering::Relaxed);
        });
        let queue = queue.into_inner().expect("no merge has panicked");
        for late in queue.waiting.into_values().rev() {
            self.unread.push_front(late.map(|(chunk, _)| chunk));
        }
        match queue.outcome? {
            Flow::Continue => Ok(None),
            Flow::Stop(value, rest) => {
                self.unread(rest);
                Ok(Some(value))
            }
            Flow::Fault(line, cause) => Err(self.fault(line, cause)),
        }
    }
}

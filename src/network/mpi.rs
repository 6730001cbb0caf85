//! Ranks that talk through MPI.

use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::request;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use super::Cluster;
use super::cluster::Transport;
use crate::error::{Error, Result};

/// MPI's world communicator. Only the thread that called [`Mpi::start`] uses it.
pub(crate) struct Mpi;

impl Mpi {
    /// MPI shuts down when the universe is dropped.
    pub(crate) fn start() -> Result<(Universe, Cluster)> {
        let started = mpi::initialize_with_threading(mpi::Threading::Funneled);
        let (universe, granted) =
            started.ok_or_else(|| Error::new("MPI was already started in this process"))?;
        // A rank that unwinds would wait in MPI_Finalize for ranks that wait for it.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            SimpleCommunicator::world().abort(101);
        }));
        let cluster = Cluster::new(std::sync::Arc::new(Self));
        let refusal = "this MPI library allows no threads beside the one that calls it; optop needs MPI_THREAD_FUNNELED";
        cluster.agree(if granted >= mpi::Threading::Funneled {
            Ok(())
        } else {
            Err(Error::new(refusal))
        })?;
        Ok((universe, cluster))
    }

    fn reduce(values: &mut [f64], operation: SystemOperation) {
        let own = values.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], values, operation);
    }
}

impl Transport for Mpi {
    fn rank(&self) -> usize {
        SimpleCommunicator::world().rank() as usize
    }

    fn size(&self) -> usize {
        SimpleCommunicator::world().size() as usize
    }

    /// Recursion keeps every request on the stack: all are posted before the first is awaited.
    fn swap(&self, ranks: &mut dyn Iterator<Item = usize>, buffers: &mut [(Vec<f64>, Vec<f64>)]) {
        let (Some(rank), Some(((outgoing, incoming), rest))) =
            (ranks.next(), buffers.split_first_mut())
        else {
            return;
        };
        let world = SimpleCommunicator::world();
        let peer = world.process_at_rank(rank as i32);
        request::scope(|scope| {
            let receiving = peer.immediate_receive_into(scope, &mut incoming[..]);
            let sending = peer.immediate_send(scope, &outgoing[..]);
            self.swap(ranks, rest);
            receiving.wait_without_status();
            sending.wait_without_status();
        });
    }

    fn sum(&self, values: &mut [f64]) {
        Self::reduce(values, SystemOperation::sum());
    }

    fn max(&self, values: &mut [f64]) {
        Self::reduce(values, SystemOperation::max());
    }

    fn first_error(&self, own: Option<String>) -> Option<String> {
        let world = SimpleCommunicator::world();
        let mut failed = 0;
        let claim = if own.is_some() {
            world.rank()
        } else {
            world.size()
        };
        world.all_reduce_into(&claim, &mut failed, SystemOperation::min());
        if failed == world.size() {
            return None;
        }
        let mut bytes = own.unwrap_or_default().into_bytes();
        let mut length = bytes.len();
        world.process_at_rank(failed).broadcast_into(&mut length);
        bytes.resize(length, 0);
        world.process_at_rank(failed).broadcast_into(&mut bytes[..]);
        let message = String::from_utf8_lossy(&bytes);
        Some(if failed == 0 {
            message.into_owned()
        } else {
            format!("on rank {failed}: {message}")
        })
    }
}

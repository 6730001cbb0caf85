//! What an agent has received of one message field.

/// The message on edge `e` is at `values[sources[e] · width..]`. On an ideal network `values` is
/// the senders' own field, so that nothing is copied.
#[derive(Clone, Copy)]
pub(crate) struct Inbox<'a> {
    /// What the agents themselves last sent.
    pub(crate) sent: &'a [f64],
    pub(crate) values: &'a [f64],
    pub(crate) sources: &'a [u32],
    /// Whether each edge's message is unread. `None` when all arrive at once.
    pub(crate) fresh: Option<&'a [bool]>,
    /// Whether each edge's link existed at the last exchange, and to how many listeners each node
    /// had none. Both are empty where links always exist.
    pub(crate) up: &'a [bool],
    pub(crate) idle: &'a [u32],
    pub(crate) width: usize,
    /// Where `sent` and `values` begin in the whole field; a thread may see only its own stretch.
    pub(crate) offset: usize,
}

impl<'a> Inbox<'a> {
    /// `width` is passed again so that callers can make it a constant.
    #[inline(always)]
    pub(crate) fn on(&self, edge: usize, width: usize) -> &'a [f64] {
        &self.values[self.sources[edge] as usize * width - self.offset..][..width]
    }

    /// The values from message number `source` on.
    #[inline(always)]
    pub(crate) fn starting_at(&self, source: u32) -> &'a [f64] {
        &self.values[source as usize * self.width - self.offset..]
    }

    /// What `nodes` last sent to all their neighbours.
    #[inline(always)]
    pub(crate) fn sent_by(&self, nodes: std::ops::Range<usize>) -> &'a [f64] {
        &self.sent[nodes.start * self.width - self.offset..nodes.end * self.width - self.offset]
    }

    #[inline(always)]
    pub(crate) fn is_up(&self, edge: usize) -> bool {
        self.up.get(edge).is_none_or(|&up| up)
    }

    #[inline(always)]
    pub(crate) fn is_fresh(&self, edge: usize) -> bool {
        self.fresh.is_none_or(|fresh| fresh[edge])
    }
}

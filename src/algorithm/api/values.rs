//! An agent's part of one field, typed by what it has a value for.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use super::misuse::{misuse, no_messages};
use super::{Agent, Link, Mixing, Slot};
use crate::algorithm::layout::Inbox;

/// While the neighbours read a message, its sender can only read it too.
pub(super) enum Access<'a> {
    Own(&'a mut [f64]),
    Sent(&'a [f64], &'a Inbox<'a>),
}

macro_rules! values {
    ($($(#[$about:meta])* $name:ident)*) => {$(
        $(#[$about])*
        pub struct $name<'a> {
            pub(super) name: &'static str,
            pub(super) access: Access<'a>,
        }

        impl Deref for $name<'_> {
            type Target = [f64];

            #[inline(always)]
            fn deref(&self) -> &[f64] {
                match &self.access {
                    Access::Own(values) => values,
                    Access::Sent(values, _) => values,
                }
            }
        }

        impl DerefMut for $name<'_> {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut [f64] {
                match &mut self.access {
                    Access::Own(values) => values,
                    Access::Sent(..) => misuse(format_args!("writes the message `{}` outside the phase that sends it", self.name)),
                }
            }
        }
    )*};
}

values! {
    /// A value for each of the agent's variables. It can be a message if all agents have equally
    /// many.
    PerVariable
    /// A value for each row that the agent carries. As a message, it goes to every neighbour.
    PerRow
    /// A value for each row on each link. As a message, each neighbour gets its own.
    PerLink
    /// A value for each variable of the whole problem. As a message, it goes to every neighbour.
    Estimate
}

macro_rules! indexed {
    ($($name:ident[$key:ident . $place:ident])*) => {$(
        impl Index<$key> for $name<'_> {
            type Output = f64;

            #[inline(always)]
            fn index(&self, key: $key) -> &f64 {
                &(**self)[key.$place]
            }
        }

        impl IndexMut<$key> for $name<'_> {
            #[inline(always)]
            fn index_mut(&mut self, key: $key) -> &mut f64 {
                &mut (**self)[key.$place]
            }
        }

        impl<'a> $name<'a> {
            /// The latest value that came over `link`.
            #[inline(always)]
            pub fn received(&self, link: Link) -> f64 {
                self.inbox().on(link.edge, self.inbox().width)[link.lane]
            }

            /// Whether that value is new since the agent last took part. On an ideal network it
            /// always is.
            #[inline(always)]
            pub fn is_fresh(&self, link: Link) -> bool {
                self.inbox().is_fresh(link.edge)
            }

            /// Whether `link` existed at the last exchange. Both of its ends know.
            #[inline(always)]
            pub fn is_up(&self, link: Link) -> bool {
                self.inbox().is_up(link.edge)
            }

            #[inline(always)]
            pub(crate) fn inbox(&self) -> &'a Inbox<'a> {
                self.access.inbox(self.name)
            }
        }
    )*};
}

indexed!(PerRow[Slot.index] PerLink[Link.channel]);

impl<'a> Access<'a> {
    #[inline(always)]
    fn inbox(&self, name: &str) -> &'a Inbox<'a> {
        if let Self::Sent(_, inbox) = self {
            inbox
        } else {
            no_messages(format_args!("`{name}`"))
        }
    }
}

macro_rules! mixed {
    ($($name:ident)*) => {$(
        impl $name<'_> {
            /// Writes `Σⱼ wᵢⱼ (own − neighbour's)` of this message, from the latest ones received
            /// over all links.
            pub fn laplacian(&self, agent: &Agent<'_>, out: &mut [f64]) {
                agent.spread(self.access.inbox(self.name), out);
            }

            /// Writes this message combined with the neighbours' latest ones.
            pub fn mix(&self, mixing: Mixing, agent: &Agent<'_>, out: &mut [f64]) {
                agent.mix(mixing, self.access.inbox(self.name), out);
            }
        }
    )*};
}

mixed!(PerVariable PerRow Estimate);

impl PerLink<'_> {
    /// The sum over the links on which `row` travels.
    #[inline]
    pub fn sum(&self, agent: &Agent<'_>, row: Slot) -> f64 {
        agent.links_of(row).fold(0.0, |sum, link| sum + self[link])
    }
}

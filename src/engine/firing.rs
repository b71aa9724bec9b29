//! The dataflow that fires rules: a loop round one `reduce`, keyed by block.
//!
//! Time is one integer: the epoch's start, plus `ROUNDS` for each stride, plus the round within the stride. With a
//! total order, an edit starts from the last fixed point and not from nothing, and only what differs moves. That is
//! sound because the fixed point is unique.

use differential_dataflow::AsCollection;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::trace::implementations::{ValBatcher, ValBuilder, ValSpine};
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::Map;
use timely::worker::Worker;

use super::block::{self, BlockId, Item, Product, Track};
use super::port::Port;
use super::shared::Shared;
use crate::simd::Simd;

/// More than any stride can take, since step t of a stride is right after t rounds. A power of two.
pub const ROUNDS: u64 = 256;

pub type Firing = Port<(BlockId, Item), (BlockId, Shared<Track>)>;

pub fn build(worker: &mut Worker, simd: Simd) -> Firing {
    Port::new(worker, |given| {
        let (feedback, fed) = Variable::new(given.inner.scope(), 1);
        // All the strides of a tile stay on one worker, and so does its program.
        let by_tile = Exchange::new(|(((tile, _), _), _, _): &((BlockId, Item), u64, isize)| u64::from(*tile));
        let items = given.concat(fed).inner;
        let products =
            arrange_core::<_, _, _, ValSpine<BlockId, Item, u64, isize>>(items, by_tile, "Items", ValBatcher::new)
                .reduce_abelian::<_, ValBuilder<_, _, _, _>, ValSpine<BlockId, Product, u64, isize>, _, _>(
                    "Blocks",
                    move |block, items, products| {
                        block::run(*block, items, simd, |product| products.push((product, 1)))
                    },
                    |batch, block, products| {
                        batch.clear();
                        batch.extend(products.drain(..).map(|(product, time, diff)| ((*block, product), time, diff)));
                    },
                )
                .as_collection(|block, product| (*block, product.clone()))
                .inner;
        // What is for the next stride waits until this one has settled, so that passing values cancel.
        let onward = products.clone().flat_map(|((from, product), time, diff)| match product {
            Product::Item(to, item) => {
                Some(((to, item), if to.1 == from.1 { time } else { time | (ROUNDS - 1) }, diff))
            }
            Product::Track(_) => None,
        });
        feedback.set(onward.as_collection());
        // A block has one track, so the latest insertion says all.
        let tracks = products.flat_map(|((block, product), time, diff)| match product {
            Product::Track(track) if diff > 0 => Some(((block, track), time, diff)),
            _ => None,
        });
        tracks.as_collection()
    })
}

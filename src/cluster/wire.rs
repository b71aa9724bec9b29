//! How the integers of tile records cross between processes: by serde, or as they lie in memory, by abomonation.
//!
//! Use it as `#[serde(with = "wire")]`. Records are encoded and decoded on workers' threads, and each of those says
//! first which codec its cluster has agreed on.

use std::cell::Cell;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::step::kernel::Pairs;

/// A way to encode records between processes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wire {
    /// serde's bincode, which checks all that it reads.
    #[default]
    Bincode,
    /// abomonation, which reads integers in place. It needs the cargo feature of that name.
    Abomonation,
}

thread_local! {
    pub static WIRE: Cell<Wire> = const { Cell::new(Wire::Bincode) };
}

/// Made of `u32` alone, so it has no pointer, no padding and no invalid value.
pub trait Plain: Copy + Serialize + DeserializeOwned + raw::Raw {}
impl Plain for u32 {}
impl Plain for Pairs {}

pub fn serialize<T: Plain, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    match WIRE.get() {
        #[cfg(feature = "abomonation")]
        Wire::Abomonation => serializer.serialize_bytes(&raw::encode(items).map_err(serde::ser::Error::custom)?),
        _ => items.serialize(serializer),
    }
}

pub fn deserialize<'de, T: Plain, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    match WIRE.get() {
        #[cfg(feature = "abomonation")]
        Wire::Abomonation => raw::decode(<&[u8]>::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("a record of the wrong length")),
        _ => Vec::deserialize(deserializer),
    }
}

/// The same for shared degrees.
pub mod shared {
    use crate::engine::shared::Shared;

    pub fn serialize<S: serde::Serializer>(degrees: &Shared<Vec<u32>>, serializer: S) -> Result<S::Ok, S::Error> {
        super::serialize(degrees, serializer)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Shared<Vec<u32>>, D::Error> {
        super::deserialize(deserializer).map(Shared::new)
    }
}

#[cfg(not(feature = "abomonation"))]
mod raw {
    pub trait Raw {}
    impl<T> Raw for T {}
}

#[cfg(feature = "abomonation")]
#[expect(unsafe_code, reason = "abomonation has no safe interface")]
mod raw {
    pub use abomonation::Abomonation as Raw;

    use super::Plain;

    pub fn encode<T: Plain>(items: &[T]) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(size_of_val(items));
        // SAFETY: a `Plain` has no padding, so every byte that is read is initialised.
        items.iter().try_for_each(|item| unsafe { abomonation::encode(item, &mut bytes) }).map(|()| bytes)
    }

    /// `None` unless the bytes are a whole number of items.
    pub fn decode<T: Plain>(bytes: &[u8]) -> Option<Vec<T>> {
        if !bytes.len().is_multiple_of(size_of::<T>()) {
            return None;
        }
        let mut buffer = vec![0u8; bytes.len() + align_of::<T>()];
        let start = buffer.as_ptr().addr().wrapping_neg() % align_of::<T>();
        let aligned = &mut buffer[start..start + bytes.len()];
        aligned.copy_from_slice(bytes);
        let mut items = Vec::with_capacity(bytes.len() / size_of::<T>());
        for item in aligned.chunks_exact_mut(size_of::<T>()) {
            // SAFETY: the chunk is aligned for `T` and exactly as long, and any bits are a valid `Plain`.
            items.push(*unsafe { abomonation::decode::<T>(item) }?.0);
        }
        Some(items)
    }

    #[test]
    fn items_come_back_from_any_alignment_and_only_whole() {
        let bytes = [&[0][..], &encode(&[1u32, u32::MAX, 7]).unwrap()].concat();
        assert_eq!(decode::<u32>(&bytes[1..]), Some(vec![1, u32::MAX, 7]));
        assert_eq!(decode::<u32>(&bytes), None);
    }
}

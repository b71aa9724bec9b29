//! How the integers of rules and rows cross between processes: by serde, or as they lie in memory, by abomonation.
//!
//! Use it as `#[serde(with = "wire")]`. Records are encoded and decoded on workers' threads, and each of those says
//! first which codec its cluster has agreed on.

use std::cell::Cell;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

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

pub fn serialize<S: Serializer>(items: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
    match WIRE.get() {
        #[cfg(feature = "abomonation")]
        Wire::Abomonation => serializer.serialize_bytes(&raw::encode(items).map_err(serde::ser::Error::custom)?),
        _ => items.serialize(serializer),
    }
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u32>, D::Error> {
    match WIRE.get() {
        #[cfg(feature = "abomonation")]
        Wire::Abomonation => raw::decode(<&[u8]>::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("a record of the wrong length")),
        _ => Vec::deserialize(deserializer),
    }
}

#[cfg(feature = "abomonation")]
#[expect(unsafe_code, reason = "abomonation has no safe interface")]
mod raw {
    pub fn encode(items: &[u32]) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(size_of_val(items));
        // SAFETY: a `u32` has no padding, so every byte that is read is initialised.
        items.iter().try_for_each(|item| unsafe { abomonation::encode(item, &mut bytes) }).map(|()| bytes)
    }

    /// `None` unless the bytes are a whole number of items.
    pub fn decode(bytes: &[u8]) -> Option<Vec<u32>> {
        if !bytes.len().is_multiple_of(size_of::<u32>()) {
            return None;
        }
        let mut buffer = vec![0u8; bytes.len() + align_of::<u32>()];
        let start = buffer.as_ptr().addr().wrapping_neg() % align_of::<u32>();
        let aligned = &mut buffer[start..start + bytes.len()];
        aligned.copy_from_slice(bytes);
        let mut items = Vec::with_capacity(bytes.len() / size_of::<u32>());
        for item in aligned.chunks_exact_mut(size_of::<u32>()) {
            // SAFETY: the chunk is aligned for `u32` and exactly as long, and any bits are a valid `u32`.
            items.push(*unsafe { abomonation::decode::<u32>(item) }?.0);
        }
        Some(items)
    }

    #[test]
    fn items_come_back_from_any_alignment_and_only_whole() {
        let bytes = [&[0][..], &encode(&[1u32, u32::MAX, 7]).unwrap()].concat();
        assert_eq!(decode(&bytes[1..]), Some(vec![1, u32::MAX, 7]));
        assert_eq!(decode(&bytes), None);
    }
}

//! Vector instructions, chosen at run time.

use std::sync::LazyLock;

/// Which instructions to use. It holds `true` only on a processor that has AVX2.
#[derive(Clone, Copy, Debug)]
pub struct Simd(bool);

impl Simd {
    /// What every processor of the target has.
    #[cfg(test)]
    pub const BASELINE: Self = Self(false);

    /// The best that this processor has, unless `GRADUS_SIMD=off`.
    pub fn detect() -> Self {
        static AVX2: LazyLock<bool> = LazyLock::new(|| {
            #[cfg(target_arch = "x86_64")]
            if std::arch::is_x86_feature_detected!("avx2") {
                return std::env::var_os("GRADUS_SIMD").is_none_or(|value| value != "off");
            }
            false
        });
        Self(*AVX2)
    }

    /// Runs `work` compiled for these instructions. Only code that is inlined into it gains, so mark the closure
    /// and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.0 {
            #[target_feature(enable = "avx2")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            #[expect(unsafe_code, reason = "measured in docs/benchmarks.md")]
            // SAFETY: the flag is set only by `detect`, after the processor has reported AVX2.
            return unsafe { with_avx2(work) };
        }
        work()
    }
}

//! What an instruction set supplies to the generic algorithms.
//!
//! An instruction set is a type with no data, and only CPU feature detection can make a value of
//! it. SIMD vectors come only from such a value, or from other vectors. So holding either one
//! proves that the processor has those instructions.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Sub};
use std::slice;

use crate::arith::buffer::Buffer;

/// No instruction set has more lanes. Arrays of this length use their first
/// [`InstructionSet::WIDTH`] entries.
pub const MAX_LANES: usize = 8;

/// A vector of 64-bit lanes, on which arithmetic wraps.
pub trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    /// The signed quotient by 2^bits, rounded down.
    fn shift_right_signed(self, bits: u32) -> Self;
    /// The unsigned quotient, which some instruction sets find sooner.
    fn shift_right(self, bits: u32) -> Self;
    fn shift_left(self, bits: u32) -> Self;
    /// Shifts up by 1 to 3 lanes, and shifts in the top lanes of `below`.
    fn lanes_up(self, lanes: usize, below: Self) -> Self;
    fn is_zero(self) -> bool;
    /// Transposes the matrix whose rows are these vectors.
    fn transpose(vectors: &mut [Self; MAX_LANES]);
}

/// The proof that this processor has a set of vector instructions.
///
/// # Safety
///
/// `Vector` is `WIDTH` words in any state, and nothing else. `WIDTH` divides [`MAX_LANES`].
pub unsafe trait InstructionSet: Copy + Send + Sync + 'static {
    type Vector: Vector;
    const WIDTH: usize;

    /// Runs `work`, compiled for this instruction set. See [`vectorised`].
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
    fn splat(self, word: u64) -> Self::Vector;

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(0)
    }

    /// The vector that `words` begin with.
    #[inline(always)]
    fn load(self, words: &[u64]) -> Self::Vector {
        let words = words[..Self::WIDTH].as_ptr();
        // SAFETY: those are the words of a vector.
        unsafe { words.cast::<Self::Vector>().read_unaligned() }
    }

    /// All ones in the first `count` lanes, and zero in the rest.
    #[inline(always)]
    fn first_lanes(self, count: usize) -> Self::Vector {
        const EDGE: [[u64; MAX_LANES]; 2] = [[u64::MAX; MAX_LANES], [0; MAX_LANES]];
        self.load(&EDGE.as_flattened()[MAX_LANES - count..])
    }

    #[inline(always)]
    fn vectors(self, buffer: &Buffer) -> &[Self::Vector] {
        // SAFETY: a buffer is aligned for the widest vector, and any words make a vector.
        unsafe { slice::from_raw_parts(buffer.as_ptr().cast(), buffer.len() / Self::WIDTH) }
    }

    #[inline(always)]
    fn vectors_mut(self, buffer: &mut Buffer) -> &mut [Self::Vector] {
        let count = buffer.len() / Self::WIDTH;
        // SAFETY: as in `vectors`.
        unsafe { slice::from_raw_parts_mut(buffer.as_mut_ptr().cast(), count) }
    }

    #[inline(always)]
    fn words(self, vectors: &[Self::Vector]) -> &[u64] {
        // SAFETY: vectors are words, and are aligned as strictly.
        unsafe { slice::from_raw_parts(vectors.as_ptr().cast(), Self::WIDTH * vectors.len()) }
    }

    #[inline(always)]
    fn words_mut(self, vectors: &mut [Self::Vector]) -> &mut [u64] {
        // SAFETY: as in `words`.
        unsafe {
            slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), Self::WIDTH * vectors.len())
        }
    }

    /// A buffer for this many vectors, whose contents are left over from its last use.
    #[inline(always)]
    fn recycled(self, vectors: usize) -> Buffer {
        Buffer::recycled(vectors * Self::WIDTH)
    }
}

/// Evaluates an expression in a function that is compiled for an instruction set.
/// Whatever it calls that touches a vector should be `#[inline(always)]`: otherwise it is right,
/// but slow.
macro_rules! vectorised {
    ($isa:expr, $body:expr) => {
        $isa.run(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use vectorised;

/// How long an instruction set's kernels take, and so the crossovers between them.
pub struct Timings {
    /// Below this many bits GMP is the quicker.
    pub schoolbook_from: u32,
    /// Below this many bits `mpz_powm` is the quicker for a whole exponentiation.
    pub powers_from: u32,
    /// From this many bits the transform is the quicker.
    pub transform_from: u32,
    /// Past this many bits, exponentiations are quicker one at a time than in lanes.
    pub lane_bits: u32,
    /// The same for products, whose operands must be transposed into lanes and back.
    pub transposed_bits: u32,
    /// Lanes are worth using only if enough are filled: two, and one more for each this many bits.
    pub bits_per_lane: u32,
    /// Remainders in lanes beat a remainder tree on GMP while the divisors total fewer bits than
    /// this.
    pub divisor_bits: u64,
    /// The ratio of a modular squaring's real time to that in the fixed cost model.
    pub slowdown: f64,
}

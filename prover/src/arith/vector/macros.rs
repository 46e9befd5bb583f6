//! Macros that wrap the intrinsics of an instruction set in safe methods.

/// Declares methods of an instruction set or a vector that are one intrinsic each.
macro_rules! intrinsics {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident $(<const $n:ident: $kind:ty>)?
        ($this:ident $($argument:tt)*) -> $output:ty = $value:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name $(<const $n: $kind>)? ($this $($argument)*) -> $output {
            // SAFETY: the receiver proves that the processor has these instructions.
            #[allow(unused_unsafe)]
            unsafe { $value }
        }
    )*};
}
pub(in crate::arith) use intrinsics;

/// Declares a vector's operators.
macro_rules! operators {
    ($vector:ident: $($trait:ident $name:ident $intrinsic:ident;)*) => {$(
        impl $trait for $vector {
            type Output = Self;
            intrinsics! { fn $name(self, other: Self) -> Self = Self($intrinsic(self.0, other.0)); }
        }
    )*};
}
pub(in crate::arith) use operators;

//go:build !purego

#include "textflag.h"

// CONSTANT fills the eight lanes of a symbol with a float32, given twice as bits.
#define CONSTANT(name, bits) \
	DATA name+0(SB)/8, $bits;  \
	DATA name+8(SB)/8, $bits;  \
	DATA name+16(SB)/8, $bits; \
	DATA name+24(SB)/8, $bits; \
	GLOBL name(SB), RODATA|NOPTR, $32

CONSTANT(one<>, 0x3f8000003f800000) // 1
CONSTANT(half<>, 0x3f0000003f000000) // 0.5
CONSTANT(third<>, 0x3eaaaaab3eaaaaab) // 0.33333333
CONSTANT(fifth<>, 0x3e4ccccd3e4ccccd) // 0.2
CONSTANT(seventh<>, 0x3e1249253e124925) // 0.14285714
CONSTANT(eight<>, 0x4100000041000000) // 8
CONSTANT(lowest<>, 0xff61b1e6ff61b1e6) // -3e+38
CONSTANT(maxLogPrecision<>, 0x40e0000040e00000) // 7
CONSTANT(maxExponent<>, 0x41f0000041f00000) // 30
CONSTANT(minExponent<>, 0xc1f00000c1f00000) // -30
CONSTANT(maxScore<>, 0x461c4000461c4000) // 10000
CONSTANT(minScore<>, 0xc61c4000c61c4000) // -10000
CONSTANT(log2e<>, 0x3fb8aa3b3fb8aa3b) // 1.442695
CONSTANT(power1<>, 0x3f3172183f317218) // 0.69314719
CONSTANT(power2<>, 0x3e75fd253e75fd25) // 0.24022349
CONSTANT(power3<>, 0x3d6357b63d6357b6) // 0.055503571
CONSTANT(power4<>, 0x3c1e5fb63c1e5fb6) // 0.0096663737
CONSTANT(power5<>, 0x3aaf844b3aaf844b) // 0.0013390867

// EXP replaces x by its exponential, and spoils Y14 and Y15. With x log2(e) =
// n + f, a polynomial gives 2^f, and n is added to the bits of its exponent.
#define EXP(x) \
	VMINPS      maxExponent<>(SB), x, x; \
	VMAXPS      minExponent<>(SB), x, x; \
	VMULPS      log2e<>(SB), x, x;       \
	VROUNDPS    $0, x, Y14;              \
	VSUBPS      Y14, x, Y15;             \
	VCVTPS2DQ   Y14, Y14;                \
	VPSLLD      $23, Y14, Y14;           \
	VMOVUPS     power5<>(SB), x;         \
	VFMADD213PS power4<>(SB), Y15, x;    \
	VFMADD213PS power3<>(SB), Y15, x;    \
	VFMADD213PS power2<>(SB), Y15, x;    \
	VFMADD213PS power1<>(SB), Y15, x;    \
	VFMADD213PS one<>(SB), Y15, x;       \
	VPADDD      Y14, x, x

// LOG replaces x, which lies within a factor of 6 of 1, by its logarithm, and
// spoils Y14 and Y15. It is 8 atanh((r - 1) / (r + 1)) for the fourth root r.
#define LOG(x) \
	VSQRTPS     x, x;                  \
	VSQRTPS     x, x;                  \
	VADDPS      one<>(SB), x, Y14;     \
	VSUBPS      one<>(SB), x, x;       \
	VDIVPS      Y14, x, x;             \
	VMULPS      x, x, Y15;             \
	VMOVUPS     seventh<>(SB), Y14;    \
	VFMADD213PS fifth<>(SB), Y15, Y14; \
	VFMADD213PS third<>(SB), Y15, Y14; \
	VFMADD213PS one<>(SB), Y15, Y14;   \
	VMULPS      eight<>(SB), x, x;     \
	VMULPS      Y14, x, x

// func addSiLUAVX(out, in, a *float32, n int)
TEXT ·addSiLUAVX(SB), NOSPLIT, $0-32
	MOVQ    out+0(FP), DI
	MOVQ    in+8(FP), SI
	MOVQ    a+16(FP), AX
	MOVQ    n+24(FP), CX
	XORQ    BX, BX
	VXORPS  Y6, Y6, Y6
	VMOVUPS one<>(SB), Y7

next:
	VMOVUPS     (AX)(BX*4), Y0
	VSUBPS      Y0, Y6, Y1
	EXP(Y1)
	VADDPS      Y7, Y1, Y1
	VDIVPS      Y1, Y7, Y1         // σ(a)
	VMULPS      Y1, Y0, Y0
	VADDPS      (SI)(BX*4), Y0, Y2
	VMOVUPS     Y2, (DI)(BX*4)
	VSUBPS      Y1, Y7, Y2
	VFMADD231PS Y2, Y0, Y1
	VMOVUPS     Y1, (AX)(BX*4)
	ADDQ        $8, BX
	CMPQ        BX, CX
	JLT         next
	VZEROUPPER
	RET

// func multiplyAVX(x, y *float32, n int) float32
TEXT ·multiplyAVX(SB), NOSPLIT, $0-28
	MOVQ   x+0(FP), DI
	MOVQ   y+8(FP), SI
	MOVQ   n+16(FP), CX
	XORQ   BX, BX
	VXORPS Y1, Y1, Y1

next:
	VMOVUPS (DI)(BX*4), Y0
	VMULPS  (SI)(BX*4), Y0, Y0
	VMOVUPS Y0, (DI)(BX*4)
	VMULPS  Y0, Y0, Y0
	VADDPS  Y0, Y1, Y1
	ADDQ    $8, BX
	CMPQ    BX, CX
	JLT     next

	VEXTRACTF128 $1, Y1, X0
	VADDPS       X0, X1, X1
	VHADDPS      X1, X1, X1
	VHADDPS      X1, X1, X1
	VZEROUPPER
	MOVSS        X1, ret+24(FP)
	RET

// func mixtureAVX(sum, p, y, weight *float32, n int)
TEXT ·mixtureAVX(SB), 0, $768-40

// The names of the portable version, for the component at offset BX.
#define LOGIT (AX)
#define MEAN (AX)(R9*1)
#define LOG_PRECISION (AX)(R9*2)
#define PRIOR 0(SP)(BX*1)
#define JOINT 192(SP)(BX*1)
#define SCORE 384(SP)(BX*1)
#define PRECISION 576(SP)(BX*1)

#define FIRST_COMPONENT MOVQ SI, AX; XORQ BX, BX
#define NEXT_COMPONENT(loop) ADDQ R8, AX; ADDQ $32, BX; CMPQ BX, $192; JLT loop

	MOVQ   sum+0(FP), DI
	MOVQ   p+8(FP), SI
	MOVQ   y+16(FP), DX
	MOVQ   weight+24(FP), R10
	MOVQ   n+32(FP), CX
	LEAQ   (CX*4), R8
	IMUL3Q $6, R8, R9
	VXORPS Y13, Y13, Y13

lanes:
	VMOVUPS (DX), Y7
	VMOVUPS lowest<>(SB), Y8 // maxPrior
	VMOVUPS Y8, Y9           // maxJoint
	FIRST_COMPONENT

scores:
	VMOVUPS      LOG_PRECISION, Y0
	VMINPS       maxLogPrecision<>(SB), Y0, Y0
	VMOVUPS      Y0, Y1
	EXP(Y1)
	VMOVUPS      Y1, PRECISION
	VSUBPS       MEAN, Y7, Y2
	VMULPS       Y1, Y2, Y2
	VMINPS       maxScore<>(SB), Y2, Y2
	VMAXPS       minScore<>(SB), Y2, Y2
	VMOVUPS      Y2, SCORE
	VMAXPS       LOGIT, Y8, Y8
	VADDPS       LOGIT, Y0, Y0
	VMULPS       half<>(SB), Y2, Y3
	VFNMADD231PS Y2, Y3, Y0
	VMOVUPS      Y0, JOINT
	VMAXPS       Y0, Y9, Y9
	NEXT_COMPONENT(scores)

	VXORPS Y10, Y10, Y10 // priors
	VXORPS Y11, Y11, Y11 // joints
	FIRST_COMPONENT

sums:
	VMOVUPS LOGIT, Y0
	VSUBPS  Y8, Y0, Y0
	EXP(Y0)
	VMOVUPS Y0, PRIOR
	VADDPS  Y0, Y10, Y10
	VMOVUPS JOINT, Y1
	VSUBPS  Y9, Y1, Y1
	EXP(Y1)
	VMOVUPS Y1, JOINT
	VADDPS  Y1, Y11, Y11
	NEXT_COMPONENT(sums)

	VMOVUPS     (R10), Y7
	VDIVPS      Y10, Y11, Y0
	LOG(Y0)
	VSUBPS      Y8, Y9, Y9
	VADDPS      Y9, Y0, Y0
	VFMADD213PS (DI), Y7, Y0
	VMOVUPS     Y0, (DI)
	VDIVPS      Y10, Y7, Y10
	VDIVPS      Y11, Y7, Y11
	FIRST_COMPONENT

gradient:
	VMULPS      JOINT, Y11, Y0                     // share
	VMULPS      PRIOR, Y10, Y1
	VSUBPS      Y0, Y1, Y1
	VMOVUPS     Y1, LOGIT
	VMULPS      SCORE, Y0, Y1
	VMULPS      PRECISION, Y1, Y2
	VSUBPS      Y2, Y13, Y2
	VMOVUPS     Y2, MEAN
	VFMSUB132PS SCORE, Y0, Y1                      // slope
	VMOVUPS     LOG_PRECISION, Y2
	VCMPPS      $14, maxLogPrecision<>(SB), Y2, Y2 // greater
	VMAXPS      Y13, Y1, Y3
	VBLENDVPS   Y2, Y3, Y1, Y1
	VMOVUPS     Y1, LOG_PRECISION
	NEXT_COMPONENT(gradient)

	ADDQ $32, DI
	ADDQ $32, SI
	ADDQ $32, DX
	ADDQ $32, R10
	SUBQ $8, CX
	JGT  lanes
	VZEROUPPER
	RET

// func adamAVX(w, average, m, v, gradient *float32, n int, s *AdamStep)
TEXT ·adamAVX(SB), NOSPLIT, $0-56
	MOVQ         w+0(FP), DI
	MOVQ         average+8(FP), SI
	MOVQ         m+16(FP), R8
	MOVQ         v+24(FP), R9
	MOVQ         gradient+32(FP), R10
	MOVQ         n+40(FP), CX
	MOVQ         s+48(FP), AX
	VBROADCASTSS 0(AX), Y7            // Scale
	VBROADCASTSS 4(AX), Y8            // First
	VBROADCASTSS 8(AX), Y9            // Second
	VBROADCASTSS 12(AX), Y10          // Rate
	VBROADCASTSS 16(AX), Y11          // Epsilon
	VBROADCASTSS 20(AX), Y12          // Keep
	VBROADCASTSS 24(AX), Y13          // Follow
	VMULPS       Y11, Y11, Y11
	XORQ         BX, BX

next:
	VMULPS       (R10)(BX*4), Y7, Y0
	VSUBPS       (R8)(BX*4), Y0, Y1
	VFMADD213PS  (R8)(BX*4), Y8, Y1
	VMOVUPS      Y1, (R8)(BX*4)
	VFMADD213PS  Y11, Y0, Y0
	VSUBPS       (R9)(BX*4), Y0, Y0
	VFMADD213PS  (R9)(BX*4), Y9, Y0
	VMOVUPS      Y0, (R9)(BX*4)
	VSQRTPS      Y0, Y0
	VDIVPS       Y0, Y1, Y1
	VMULPS       (DI)(BX*4), Y12, Y2
	VFNMADD231PS Y10, Y1, Y2
	VMOVUPS      Y2, (DI)(BX*4)
	VSUBPS       (SI)(BX*4), Y2, Y2
	VFMADD213PS  (SI)(BX*4), Y13, Y2
	VMOVUPS      Y2, (SI)(BX*4)
	ADDQ         $8, BX
	CMPQ         BX, CX
	JLT          next
	VZEROUPPER
	RET

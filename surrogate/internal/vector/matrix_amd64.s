//go:build !purego

#include "textflag.h"

// ROW adds one element of a, times the 16 of b in Y8 and Y9, to a row of sums.
#define ROW(element, left, right) \
	VBROADCASTSS element, Y10;  \
	VFMADD231PS  Y8, Y10, left; \
	VFMADD231PS  Y9, Y10, right

// func tileAVX(c, a, b *float32, cRow, aRow, aColumn, bRow, k, n int, add bool)
TEXT ·tileAVX(SB), NOSPLIT, $0-73
	MOVQ c+0(FP), DI
	MOVQ b+16(FP), DX
	MOVQ cRow+24(FP), R8
	MOVQ aRow+32(FP), R9
	MOVQ aColumn+40(FP), R10
	MOVQ bRow+48(FP), R11
	MOVQ n+64(FP), SI
	SHLQ $2, R8
	SHLQ $2, R9
	SHLQ $2, R10
	SHLQ $2, R11
	LEAQ (R8)(R8*2), R12
	LEAQ (R9)(R9*2), R13

columns:
	MOVQ   a+8(FP), AX
	MOVQ   DX, BX
	MOVQ   k+56(FP), CX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7
	PCALIGN $32

depth:
	VMOVUPS (BX), Y8
	VMOVUPS 32(BX), Y9
	ROW((AX), Y0, Y1)
	ROW((AX)(R9*1), Y2, Y3)
	ROW((AX)(R9*2), Y4, Y5)
	ROW((AX)(R13*1), Y6, Y7)
	ADDQ    R10, AX
	ADDQ    R11, BX
	DECQ    CX
	JNZ     depth

	CMPB   add+72(FP), $0
	JEQ    store
	VADDPS (DI), Y0, Y0
	VADDPS 32(DI), Y1, Y1
	VADDPS (DI)(R8*1), Y2, Y2
	VADDPS 32(DI)(R8*1), Y3, Y3
	VADDPS (DI)(R8*2), Y4, Y4
	VADDPS 32(DI)(R8*2), Y5, Y5
	VADDPS (DI)(R12*1), Y6, Y6
	VADDPS 32(DI)(R12*1), Y7, Y7

store:
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, (DI)(R8*1)
	VMOVUPS Y3, 32(DI)(R8*1)
	VMOVUPS Y4, (DI)(R8*2)
	VMOVUPS Y5, 32(DI)(R8*2)
	VMOVUPS Y6, (DI)(R12*1)
	VMOVUPS Y7, 32(DI)(R12*1)
	ADDQ    $64, DI
	ADDQ    $64, DX
	SUBQ    $16, SI
	JGT     columns
	VZEROUPPER
	RET

// func transposeAVX(to, from *float32, rows, columns int)
// Each turn takes 8 rows by 4 columns: rows i and i + 4 share a register.
TEXT ·transposeAVX(SB), NOSPLIT, $0-32
	MOVQ to+0(FP), DX
	MOVQ from+8(FP), AX
	MOVQ rows+16(FP), SI
	MOVQ columns+24(FP), R9
	LEAQ (SI*4), R8
	SHLQ $2, R9
	LEAQ (R8)(R8*2), R12
	LEAQ (R9)(R9*2), R13

band:
	MOVQ DX, DI
	LEAQ (AX)(R9*4), BX
	MOVQ columns+24(FP), CX

block:
	VMOVUPS     (AX), X0
	VMOVUPS     (AX)(R9*1), X1
	VMOVUPS     (AX)(R9*2), X2
	VMOVUPS     (AX)(R13*1), X3
	VINSERTF128 $1, (BX), Y0, Y0
	VINSERTF128 $1, (BX)(R9*1), Y1, Y1
	VINSERTF128 $1, (BX)(R9*2), Y2, Y2
	VINSERTF128 $1, (BX)(R13*1), Y3, Y3
	VUNPCKLPS   Y1, Y0, Y4
	VUNPCKHPS   Y1, Y0, Y5
	VUNPCKLPS   Y3, Y2, Y6
	VUNPCKHPS   Y3, Y2, Y7
	VUNPCKLPD   Y6, Y4, Y0
	VUNPCKHPD   Y6, Y4, Y1
	VUNPCKLPD   Y7, Y5, Y2
	VUNPCKHPD   Y7, Y5, Y3
	VMOVUPS     Y0, (DI)
	VMOVUPS     Y1, (DI)(R8*1)
	VMOVUPS     Y2, (DI)(R8*2)
	VMOVUPS     Y3, (DI)(R12*1)
	ADDQ        $16, AX
	ADDQ        $16, BX
	LEAQ        (DI)(R8*4), DI
	SUBQ        $4, CX
	JGT         block

	LEAQ (BX)(R13*1), AX
	ADDQ $32, DX
	SUBQ $8, SI
	JGT  band
	VZEROUPPER
	RET

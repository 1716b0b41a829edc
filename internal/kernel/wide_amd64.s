//go:build !purego

#include "textflag.h"

// LOCATE points row to its part of the strip in C, and requests that.
#define LOCATE(offset, row) \
	MOVQ       offset(R15), row; \
	LEAQ       (AX)(row*8), row; \
	PREFETCHT0 (row);            \
	PREFETCHT0 64(row);          \
	PREFETCHT0 128(row);         \
	PREFETCHT0 184(row)

#define ZERO3(left, middle, right) \
	VPXORQ left, left, left;       \
	VPXORQ middle, middle, middle; \
	VPXORQ right, right, right

// RANK1 adds an entry of A times the row of B in Z12 to Z14 to a row of sums.
#define RANK1(offset, entry, left, middle, right) \
	VBROADCASTSD offset(SI), entry;  \
	VFMADD231PD  Z12, entry, left;   \
	VFMADD231PD  Z13, entry, middle; \
	VFMADD231PD  Z14, entry, right

#define SUBTRACT(offset, row, sums) \
	VMOVUPD offset(row), Z12; \
	VSUBPD  sums, Z12, Z12;   \
	VMOVUPD Z12, offset(row)

#define SUBTRACT3(row, left, middle, right) \
	SUBTRACT(0, row, left);    \
	SUBTRACT(64, row, middle); \
	SUBTRACT(128, row, right)

// func subWideStripAVX512(c []float64, offsets []int, a, b []float64, stride, depth int)
TEXT ·subWideStripAVX512(SB), NOSPLIT, $0-112
	MOVQ c_base+0(FP), AX
	MOVQ offsets_base+24(FP), R15
	MOVQ offsets_len+32(FP), DI
	MOVQ a_base+48(FP), SI
	MOVQ stride+96(FP), BX
	SHLQ $3, BX

tile:
	LOCATE(0, R8)
	LOCATE(8, R9)
	LOCATE(16, R10)
	LOCATE(24, R11)
	ZERO3(Z0, Z4, Z8)
	ZERO3(Z1, Z5, Z9)
	ZERO3(Z2, Z6, Z10)
	ZERO3(Z3, Z7, Z11)
	MOVQ b_base+72(FP), DX
	MOVQ depth+104(FP), CX
	PCALIGN $32

rank1:
	VMOVUPD (DX), Z12
	VMOVUPD 64(DX), Z13
	VMOVUPD 128(DX), Z14
	RANK1(0, Z15, Z0, Z4, Z8)
	RANK1(8, Z15, Z1, Z5, Z9)
	RANK1(16, Z15, Z2, Z6, Z10)
	RANK1(24, Z15, Z3, Z7, Z11)
	ADDQ    $32, SI
	ADDQ    BX, DX
	DECQ    CX
	JNE     rank1

	SUBTRACT3(R8, Z0, Z4, Z8)
	SUBTRACT3(R9, Z1, Z5, Z9)
	SUBTRACT3(R10, Z2, Z6, Z10)
	SUBTRACT3(R11, Z3, Z7, Z11)
	ADDQ $32, R15
	SUBQ $4, DI
	JGT  tile
	VZEROUPPER
	RET

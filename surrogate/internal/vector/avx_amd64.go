//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func tileAVX(c, a, b *float32, cRow, aRow, aColumn, bRow, k, n int, add bool)

//go:noescape
func transposeAVX(to, from *float32, rows, columns int)

//go:noescape
func addSiLUAVX(out, in, a *float32, n int)

//go:noescape
func multiplyAVX(x, y *float32, n int) float32

//go:noescape
func mixtureAVX(sum, p, y, weight *float32, n int)

//go:noescape
func adamAVX(w, average, m, v, gradient *float32, n int, s *AdamStep)

//go:build !amd64 || purego

package vector

// With this false, nothing calls the functions below.
const accelerated = false

func tileAVX(_, _, _ *float32, _, _, _, _, _, _ int, _ bool) {}
func transposeAVX(_, _ *float32, _, _ int)                   {}
func addSiLUAVX(_, _, _ *float32, _ int)                     {}
func multiplyAVX(_, _ *float32, _ int) float32               { return 0 }
func mixtureAVX(_, _, _, _ *float32, _ int)                  {}
func adamAVX(_, _, _, _, _ *float32, _ int, _ *AdamStep)     {}

// Package vector has the float32 kernels of the density network. Each is
// written twice: in Go, and for amd64 with AVX2 and FMA. The two agree to
// rounding, and each gives the same bits every time.
package vector

// The shapes that the kernels work in. Every length is a multiple of 8.
const (
	TileRows    = 4  // the rows of a [Tile]
	TileColumns = 16 // its columns are a multiple of this
	Components  = 6  // the normals in a [Mixture]
)

const (
	// maxLogPrecision keeps a normal from collapsing on repeated values.
	maxLogPrecision = 7
	// maxExponent bounds what is exponentiated, which keeps clear of slow subnormals.
	maxExponent = 30
	// maxScore bounds a standardised value, so that its square is finite.
	maxScore = 1e4
)

// A Matrix has element (i, j) at Data[i*Row+j*Column].
type Matrix struct {
	Data        []float32
	Row, Column int
}

// From is the part of m that starts at element (i, j).
func (m Matrix) From(i, j int) Matrix {
	return Matrix{m.Data[i*m.Row+j*m.Column:], m.Row, m.Column}
}

// T is the transpose of m, with the same data.
func (m Matrix) T() Matrix { return Matrix{m.Data, m.Column, m.Row} }

// has panics unless m has so many rows and columns, since assembly does not check.
func (m Matrix) has(rows, columns int) { _ = m.Data[(rows-1)*m.Row+(columns-1)*m.Column] }

// Tile sets c to a b, or adds that to it. Here a is TileRows × k and b is
// k × n, with k above 0. The rows of b and c must be contiguous.
func Tile(c, a, b Matrix, k, n int, add bool) {
	c.has(TileRows, n)
	a.has(TileRows, k)
	b.has(k, n)
	if accelerated {
		tileAVX(&c.Data[0], &a.Data[0], &b.Data[0], c.Row, a.Row, a.Column, b.Row, k, n, add)
		return
	}
	tile(c, a, b, k, n, add)
}

// Transpose writes the transpose of a dense rows × columns matrix.
func Transpose(to, from []float32, rows, columns int) {
	to, from = to[:rows*columns], from[:rows*columns]
	if accelerated {
		transposeAVX(&to[0], &from[0], rows, columns)
		return
	}
	transpose(to, from, rows, columns)
}

// AddSiLU sets out to in + a σ(a), and replaces a by the derivative.
func AddSiLU(out, in, a []float32) {
	out, in = out[:len(a)], in[:len(a)]
	if accelerated {
		addSiLUAVX(&out[0], &in[0], &a[0], len(a))
		return
	}
	addSiLU(out, in, a)
}

// Multiply multiplies x by y, and returns the sum of squares of the result.
func Multiply(x, y []float32) float32 {
	y = y[:len(x)]
	if accelerated {
		return multiplyAVX(&x[0], &y[0], len(x))
	}
	return multiply(x, y)
}

// Mixture adds weight × the log density of y to sum, less the normal's constant.
// The rows of p, each as long as y, are the components' logits, then their means,
// then the logarithms of 1 / sd. They are replaced by the gradient of minus what
// was added.
func Mixture(sum, p, y, weight []float32) {
	sum, p, weight = sum[:len(y)], p[:3*Components*len(y)], weight[:len(y)]
	if accelerated {
		mixtureAVX(&sum[0], &p[0], &y[0], &weight[0], len(y))
		return
	}
	mixture(sum, p, y, weight)
}

// An AdamStep has the constants of one step of AdamW (Loshchilov and Hutter,
// 2019). The assembly knows their order.
type AdamStep struct {
	Scale         float32 // multiplies the gradient
	First, Second float32 // 1 - β1 and 1 - β2
	Rate, Epsilon float32
	Keep          float32 // what weight decay leaves
	Follow        float32 // how far the average moves towards the weights
}

// Adam updates the moments m and v, the weights w and their running average.
func Adam(w, average, m, v, gradient []float32, s *AdamStep) {
	n := len(w)
	average, m, v, gradient = average[:n], m[:n], v[:n], gradient[:n]
	if accelerated {
		adamAVX(&w[0], &average[0], &m[0], &v[0], &gradient[0], n, s)
		return
	}
	adam(w, average, m, v, gradient, s)
}

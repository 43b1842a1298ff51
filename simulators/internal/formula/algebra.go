package formula

func (d *differentiator) plus(a, b int32) int32 {
	if a == absent || b == absent {
		return max(a, b)
	}
	return d.emit(opAdd, 0, a, b)
}

func (d *differentiator) minus(a, b int32) int32 {
	switch {
	case b == absent:
		return a
	case a == absent:
		return d.emit(opNegate, 0, b)
	}
	return d.emit(opSubtract, 0, a, b)
}

func (d *differentiator) times(a, b int32) int32 {
	switch {
	case a == absent || b == absent:
		return absent
	case a == d.one:
		return b
	case b == d.one:
		return a
	}
	return d.emit(opMultiply, 0, a, b)
}

func (d *differentiator) over(a, b int32) int32 { return d.emit(opDivide, 0, a, b) }

func (c *compiler) unary(name string, x int32) int32 {
	index, _ := find(unary, name)
	return c.emit(opUnary, index, x)
}

func (c *compiler) binary(name string, a, b int32) int32 {
	index, _ := find(binary, name)
	return c.emit(opBinary, index, a, b)
}

package formula

import "slices"

// fusions holds the pairs of operations that one instruction can do, by the
// first and the second, when the first's result is the second's left operand.
// Each is still rounded by itself, so that no digit changes.
var fusions = map[[2]opcode]opcode{
	{opMultiply, opMultiply}: opMultiplyMultiply, {opMultiply, opAdd}: opMultiplyAdd, {opMultiply, opSubtract}: opMultiplySubtract,
	{opAdd, opAdd}: opAddAdd, {opSubtract, opMultiply}: opSubtractMultiply,
}

// Fused returns a block with the same results and fewer instructions, for what a
// solver runs. It can be neither differentiated nor searched for signals.
func (b *Block) Fused() *Block {
	if b == nil {
		return nil
	}
	uses, source := map[int32]int{}, map[int32]int{}
	for _, result := range b.results {
		uses[result]++
	}
	for _, in := range b.code {
		for _, operand := range in.operands() {
			uses[operand]++
		}
	}
	code, dropped := slices.Clone(b.code), map[int32]bool{}
	for i, in := range code {
		source[in.to] = i
		for side, operand := range []int32{in.a, in.b} {
			at, computed := source[operand]
			if !computed || uses[operand] != 1 {
				continue
			}
			first := code[at]
			op, ok := fusions[[2]opcode{first.op, in.op}]
			if side == 1 && in.op == opSubtract {
				op = opSubtractProduct
			}
			if ok {
				code[i] = instruction{op: op, to: in.to, a: first.a, b: first.b, c: []int32{in.b, in.a}[side]}
				dropped[operand] = true
				break
			}
		}
	}
	fused := *b
	fused.code = slices.DeleteFunc(code, func(in instruction) bool { return dropped[in.to] })
	return &fused
}

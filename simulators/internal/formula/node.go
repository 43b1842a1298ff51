package formula

// A Node is an expression that a reader has parsed. Nodes may be shared.
type Node struct {
	// Op is one of the constants below, or an operator or a function of one or
	// two arguments as they are written. "+" and "*" take any number.
	Op    string
	Args  []*Node
	Text  string
	Value float64
	Err   error
}

// The operations that only a [Node] has.
const (
	// OpNumber is Value, and OpName the value of the name Text.
	OpNumber = "number"
	OpName   = "name"
	OpTime   = "time"
	OpNegate = "negate"
	OpIf     = "if"
	// OpDelay is what its first argument was, its second argument ago.
	OpDelay = "delay"
	// OpStarted is its argument, but zero before the simulation starts.
	OpStarted = "started"
	// OpHolds makes a comparison false where it is undefined.
	OpHolds = "holds?"
	// OpMissing is refused with Err, if it is ever needed.
	OpMissing = "missing"
)

// Number returns a node for a number.
func Number(v float64) *Node { return &Node{Op: OpNumber, Value: v} }

// Name returns a node for a state, a rule, a parameter or a constant.
func Name(name string) *Node { return &Node{Op: OpName, Text: name} }

// Apply returns a node for an operation.
func Apply(op string, args ...*Node) *Node { return &Node{Op: op, Args: args} }

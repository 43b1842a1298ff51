package protocol

const deepestNesting = 32

func (p *parser) object(value func(quotedKey []byte) bool) bool {
	return p.sequence('{', '}', func() bool {
		p.peek()
		start := p.at
		if !p.skipString() {
			return false
		}
		key := p.text[start:p.at]
		return p.take(':') && value(key)
	})
}

func (p *parser) sequence(open, end byte, item func() bool) bool {
	if !p.take(open) {
		return false
	}
	if p.take(end) {
		return true
	}
	for item() {
		if !p.take(',') {
			return p.take(end)
		}
	}
	return false
}

// skip passes over one value.
func (p *parser) skip(depth int) bool {
	if depth > deepestNesting {
		return false
	}
	switch p.peek() {
	case '"':
		return p.skipString()
	case '[':
		return p.sequence('[', ']', func() bool { return p.skip(depth + 1) })
	case '{':
		return p.object(func([]byte) bool { return p.skip(depth + 1) })
	}
	start := p.at
	for p.at < len(p.text) && !endsWord[p.text[p.at]] {
		p.at++
	}
	return p.at > start
}

var endsWord = [256]bool{' ': true, '\t': true, ',': true, ':': true, '"': true, '[': true, ']': true, '{': true, '}': true}

func (p *parser) skipString() bool {
	if !p.take('"') {
		return false
	}
	for ; p.at < len(p.text); p.at++ {
		switch p.text[p.at] {
		case '\\':
			p.at = min(p.at+1, len(p.text)-1)
		case '"':
			p.at++
			return true
		}
	}
	return false
}

// peek moves past spaces and returns the next byte, or zero at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c != ' ' && c != '\t' {
			return c
		}
	}
	return 0
}

func (p *parser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

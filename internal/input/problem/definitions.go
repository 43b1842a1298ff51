package problem

import "strconv"

func definition(n *node) (Definition, error) {
	text, err := expression(n)
	return Definition{n.name(), text}, err
}

func expression(n *node) (string, error) {
	if text, ok := n.value.(string); ok {
		return text, nil
	}
	value, err := number(n)
	if err != nil {
		return "", n.mustBe("an expression in quotes, or a number")
	}
	return strconv.FormatFloat(value, 'g', -1, 64), nil
}

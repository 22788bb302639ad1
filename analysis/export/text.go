package export

import (
	"bytes"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// textWriter aligns columns. It takes their widths from the first rows, so that it can stream the rest.
type textWriter struct {
	lineBuffer
	decimalComma bool
	widths       []int
	toRight      []bool
	held         [][]string
}

const rowsMeasured = 1000

func newTextWriter(w io.Writer, header []string, decimalComma bool) *textWriter {
	t := &textWriter{
		lineBuffer: lineBuffer{w: w}, decimalComma: decimalComma,
		widths: make([]int, len(header)), toRight: make([]bool, len(header)),
	}
	t.held = [][]string{t.measure(textCells(header))}
	return t
}

func (t *textWriter) write(row []cell) error {
	t.held = append(t.held, t.measure(row))
	if len(t.held) < rowsMeasured {
		return nil
	}
	return t.close()
}

func (t *textWriter) measure(row []cell) []string {
	line := make([]string, len(row))
	for i := range row {
		cell := &row[i]
		line[i] = t.show(cell)
		t.widths[i] = max(t.widths[i], displayWidth(line[i]))
		t.toRight[i] = t.toRight[i] || cell.kind == numberCell || cell.kind == roundedCell
	}
	return line
}

func (t *textWriter) show(c *cell) string {
	switch {
	case c.kind == numberCell:
		return string(c.appendNumber(nil, t.decimalComma))
	case c.kind == roundedCell && t.decimalComma:
		return strings.ReplaceAll(c.text, ".", ",")
	case c.kind == truthCell && c.number != 0:
		return "yes"
	case c.kind == truthCell:
		return "no"
	}
	return Printable(c.words())
}

func (t *textWriter) close() error {
	for _, line := range t.held {
		for i, s := range line {
			padding := strings.Repeat(" ", t.widths[i]-displayWidth(s))
			if t.toRight[i] {
				t.buf = append(t.buf, padding+s+"  "...)
			} else {
				t.buf = append(t.buf, s+padding+"  "...)
			}
		}
		t.buf = append(bytes.TrimRight(t.buf, " "), '\n')
	}
	t.held = t.held[:0]
	return t.flush()
}

// Printable makes a user's text fit for one line of a terminal: a control character, which could
// move the cursor or reorder what follows, becomes a space.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return ' '
		}
		return r
	}, s)
}

func displayWidth(s string) int {
	columns := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		case !unicode.Is(unicode.Mn, r):
			columns++
		}
	}
	return columns
}

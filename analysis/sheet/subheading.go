package sheet

import (
	"fmt"
	"regexp"
	"strconv"

	"pumpdaq/analysis/sheet/internal/grid"
)

var trialHeading = regexp.MustCompile(`^(?i)(?:trial|run|time|t|no\.?|#)? ?(\d+)$`)

// joinTrialHeadings makes one header of two rows, where "Time (s)" spans cells that are numbered below it.
func (t *table) joinTrialHeadings(header, below grid.Row) (grid.Row, bool) {
	isTrial := func(column, n int) bool {
		match := trialHeading.FindStringSubmatch(below.Cell(column))
		return match != nil && match[1] == strconv.Itoa(n) && (n == 1 || header.Cell(column) == "")
	}
	first := 0
	for first < len(header.Cells) && (!isTrial(first, 1) || !isTrial(first+1, 2)) {
		first++
	}
	h := t.parseHeading(header.Cell(first))
	if m, ok := h.choose(); !ok || m.field.name != fieldTime {
		return header, false
	}
	cells := make([]string, max(len(header.Cells), len(below.Cells)))
	copy(cells, header.Cells)
	end := first
	for ; isTrial(end, end-first+1); end++ {
		cells[end] = fmt.Sprintf("time%d (%s)", end-first+1, h.unit)
	}
	for i, cell := range below.Cells {
		switch {
		case i >= first && i < end, cell == "":
		case isNumberLike(cell):
			return header, false // a row of readings that happens to hold 1 and 2
		case cells[i] != "" && isUnit(unitCell(cell)):
			cells[i] += " (" + unitCell(cell) + ")"
		case cells[i] == "":
			cells[i] = cell
		}
	}
	header.Cells, header.Width = cells, max(header.Width, below.Width)
	return header, true
}

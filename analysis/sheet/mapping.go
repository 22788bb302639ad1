package sheet

import (
	"fmt"
	"slices"
	"strings"
)

const ignore = "ignore"

// A mapping is the user's word on what a column holds.
type mapping struct {
	heading string
	field   *field // nil: ignore the column
	unit    string
	used    bool
}

func (t *table) parseMappings(texts []string) error {
	for _, text := range texts {
		i := strings.LastIndex(text, "=")
		if i < 0 || strings.TrimSpace(text[:i]) == "" {
			return fmt.Errorf("%w by %s: write the heading and what it holds, as in %s", ErrBadMapping, quote(text), t.mappingHint("Their heading", t.fields.fields[0].name))
		}
		m, target := mapping{heading: tidy(text[:i])}, strings.TrimSpace(text[i+1:])
		if !strings.EqualFold(target, ignore) {
			h := t.fields.parse(target)
			if len(h.meanings) == 0 {
				return fmt.Errorf("%w to %s: use %s or %s", ErrBadMapping, quote(target), strings.Join(t.fieldNames(), ", "), ignore)
			}
			chosen, _ := h.choose()
			m.field, m.unit = chosen.field, h.unit
		}
		t.mappings = append(t.mappings, m)
	}
	return nil
}

// fieldNames leaves out the trials after the third.
func (t *table) fieldNames() []string {
	var names []string
	for _, f := range t.fields.fields {
		if trialNumber(f) <= 3 {
			names = append(names, f.name)
		}
	}
	return names
}

// mappingFor matches a heading with its unit or, failing that, without.
func (t *table) mappingFor(text string) *mapping {
	if len(t.mappings) == 0 || text == "" {
		return nil
	}
	name, _ := cutBracket(tidy(text))
	for _, matches := range []func(mapping) bool{
		func(m mapping) bool { return strings.EqualFold(m.heading, tidy(text)) },
		func(m mapping) bool { return key(m.heading) != "" && key(m.heading) == key(text) },
		func(m mapping) bool { return key(m.heading) != "" && key(m.heading) == key(name) },
	} {
		if i := slices.IndexFunc(t.mappings, matches); i >= 0 {
			return &t.mappings[i]
		}
	}
	return nil
}

// parseHeading applies the user's mappings before the vocabulary.
func (t *table) parseHeading(text string) heading {
	h := t.fields.parse(text)
	switch m := t.mappingFor(text); {
	case m == nil:
		return h
	case m.field == nil:
		return heading{}
	case m.unit != "":
		return heading{[]meaning{{m.field, byMapping}}, m.unit}
	default:
		h.meanings = []meaning{{m.field, byMapping}}
		for i := 0; h.unit == "" && i < min(len(text), maxHeading); i++ {
			if strings.ContainsRune(" _/,:", rune(text[i])) {
				h.unit, _ = trailingUnit(text[i+1:], h.meanings)
			}
		}
		return h
	}
}

func (t *table) checkMappings() {
	for _, m := range t.mappings {
		if !m.used {
			header := t.blocks[0].header
			t.rowProblem(header.Number, "no column is headed %s, as %s has it; the headings are %s", quote(m.heading), t.columnFlag, quoteList(filled(header)))
		}
	}
}

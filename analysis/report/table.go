package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pumpdaq/analysis"
	"pumpdaq/analysis/chart"
)

type table struct {
	Number   int
	Caption  string
	Headings []heading
	Rows     []row
}

type heading struct {
	Name, Unit string
	Numeric    bool
}

type row struct {
	Cells  []cell
	Struck bool // excluded
}

type cell struct {
	Text    string
	Numeric bool
}

type column[T any] struct {
	heading
	text func(T) string
}

// tabulate leaves out each column that is empty from top to bottom.
func tabulate[T any](caption string, items []T, columns ...column[T]) *table {
	if len(items) > mostRows {
		caption += fmt.Sprintf(" These are the first %d rows of %d.", mostRows, len(items))
		items = items[:mostRows]
	}
	t := &table{Caption: caption, Rows: make([]row, len(items))}
	texts := make([]string, len(items))
	for _, c := range columns {
		for i, item := range items {
			texts[i] = c.text(item)
		}
		if !slices.ContainsFunc(texts, func(text string) bool { return text != "" }) {
			continue
		}
		if c.Numeric {
			alignSigns(texts)
		}
		t.Headings = append(t.Headings, c.heading)
		for i, text := range texts {
			t.Rows[i].Cells = append(t.Rows[i].Cells, cell{text, c.Numeric})
		}
	}
	return t
}

// alignSigns pads numbers on the right, so that their ± signs stand under each other.
func alignSigns(texts []string) {
	limitOf := func(text string) []rune {
		if at := strings.Index(text, " ± "); at >= 0 {
			return []rune(text[at:])
		}
		return nil
	}
	widest := slices.MaxFunc(each(texts, limitOf), func(a, b []rune) int { return len(a) - len(b) })
	const digitSpace, pointSpace = "\u2007", "\u2008"
	for i, text := range texts {
		if text == "" {
			continue
		}
		for _, missing := range widest[len(limitOf(text)):] {
			if missing == ' ' || missing == '.' {
				texts[i] += pointSpace
			} else {
				texts[i] += digitSpace
			}
		}
	}
}

// tabulatePoints starts each row with the point's number, and strikes out those that are excluded.
func tabulatePoints(caption string, results []*analysis.Result, columns ...column[*analysis.Result]) *table {
	number := count("Point", func(r *analysis.Result) int { return r.Number })
	t := tabulate(caption, results, slices.Insert(columns, 0, number)...)
	if len(t.Headings) == 1 {
		return &table{}
	}
	for i := range t.Rows {
		t.Rows[i].Struck = results[i].Excluded
	}
	return t
}

func words[T any](name string, of func(T) string) column[T] {
	return column[T]{heading{Name: name}, of}
}

// figures is a column of numbers that are already written.
func figures[T any](name, unit string, of func(T) string) column[T] {
	return column[T]{heading{name, unit, true}, of}
}

// count leaves zero empty.
func count[T any](name string, of func(T) int) column[T] {
	return figures(name, "", func(item T) string {
		if n := of(item); n != 0 {
			return strconv.Itoa(n)
		}
		return ""
	})
}

func quantity[T any](name string, unit chart.Unit, of func(T) optional) column[T] {
	return estimate(name, unit, func(item T) (value, u95 optional) { return of(item), optional{} })
}

func exact[T any](name string, unit chart.Unit, of func(T) float64) column[T] {
	return quantity(name, unit, func(item T) optional { return some(of(item)) })
}

func estimate[T any](name string, unit chart.Unit, of func(T) (value, u95 optional)) column[T] {
	return figures(name, unit.Symbol, func(item T) string {
		value, u95 := of(item)
		return rounded(value, u95, unit)
	})
}

func result(name string, unit chart.Unit, of func(*analysis.Result) analysis.Estimate) column[*analysis.Result] {
	return estimate(name, unit, func(r *analysis.Result) (value, u95 optional) { return of(r).Value, of(r).U95 })
}

// percentage has one decimal, and difference a sign as well.
func percentage[T any](name string, of func(T) optional) column[T] {
	return figures(name, "%", func(item T) string { return printed("%.1f", of(item)) })
}

func difference[T any](name, unit string, of func(T) optional) column[T] {
	return figures(name, unit, func(item T) string { return printed("%+.1f", of(item)) })
}

// remark is a column that says something where a condition holds.
func remark[T any](text string, holds func(T) bool) column[T] {
	return words("Remark", func(item T) string {
		if holds(item) {
			return text
		}
		return ""
	})
}

// A within is an item with the name of the curve that it belongs to.
type within[T any] struct {
	curve string
	item  T
}

// flatten tabulates the items of several curves together.
func flatten[G, T any](caption string, groups []G, of func(G) (curve string, items []T), columns ...column[T]) *table {
	var rows []within[T]
	for _, group := range groups {
		curve, items := of(group)
		for _, item := range items {
			rows = append(rows, within[T]{curve, item})
		}
	}
	all := []column[within[T]]{words("Curve", func(r within[T]) string { return r.curve })}
	for _, c := range columns {
		all = append(all, column[within[T]]{c.heading, func(r within[T]) string { return c.text(r.item) }})
	}
	return tabulate(caption, rows, all...)
}

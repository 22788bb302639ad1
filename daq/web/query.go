package web

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// A query reads a URL's parameters, and keeps the first mistake for done to return.
type query struct {
	values url.Values
	known  []string
	err    error
}

func newQuery(r *http.Request) *query {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		err = refuse(http.StatusBadRequest, "cannot read the query: %v; percent-encode its values", err)
	}
	return &query{values: values, err: err}
}

func (q *query) text(name string) string {
	q.known = append(q.known, name)
	return q.values.Get(name)
}

// chooses tells whether a parameter is the word other, rather than the default, usual.
func (q *query) chooses(name, usual, other string) bool {
	word := strings.ToLower(q.text(name))
	if word != "" && word != usual && word != other {
		q.fail("%s is %q; use %s or %s", name, word, usual, other)
	}
	return word == other
}

func (q *query) number(name string, usual, least, most float64) float64 {
	text := q.text(name)
	if text == "" {
		return usual
	}
	if value, err := strconv.ParseFloat(text, 64); err == nil && value >= least && value <= most {
		return value
	}
	q.fail("%s is %q; give a number from %.0f to %.0f", name, text, least, most)
	return usual
}

func (q *query) fail(format string, args ...any) {
	if q.err == nil {
		q.err = refuse(http.StatusBadRequest, format, args...)
	}
}

// done also refuses a parameter that was not read: a misspelt "units" would give wrong numbers.
func (q *query) done() error {
	for name := range q.values {
		if !slices.Contains(q.known, name) {
			q.fail("unknown parameter %q; this route takes %s", name, strings.Join(q.known, ", "))
		}
	}
	return q.err
}

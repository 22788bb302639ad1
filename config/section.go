package config

import (
	"fmt"
	"slices"
	"strings"

	"pumpdaq/config/internal/tomltree"
)

// A section is a table being read. It remembers the keys that were asked for, so
// that any other can be reported with the ones that would do.
type section struct {
	loader *loader
	path   string
	table  *tomltree.Node // nil when the file lacks it
	// defaults are the tables of a device profile, which stand in for absent keys.
	defaults []*tomltree.Node

	known   []string
	missing []Problem // with Key not yet dotted
	// misplaced explains keys that belong to another kind of this section.
	misplaced map[string]string
	// failed is set by a mistake, after which checks across keys would only echo it.
	failed bool
}

func (l *loader) section(path string, table *tomltree.Node) *section {
	s := &section{loader: l, path: path, table: table}
	l.sections = append(l.sections, s)
	return s
}

func (s *section) present() bool { return s.table != nil }

// own tells whether the rig file itself gives the key.
func (s *section) own(key string) bool { return s.table.Get(key) != nil }

func (s *section) lookup(key string) *tomltree.Node {
	n := s.table.Get(key)
	for i := 0; n == nil && i < len(s.defaults); i++ {
		n = s.defaults[i].Get(key)
	}
	return n
}

// has tells whether the key is given, well or badly.
func (s *section) has(key string) bool {
	if !slices.Contains(s.known, key) {
		s.known = append(s.known, key)
	}
	return s.lookup(key) != nil
}

// value is the key's value, or nil when it is absent or its syntax was wrong.
func (s *section) value(key string) *value {
	if !s.has(key) {
		return nil
	}
	if n := s.lookup(key); n.Kind != tomltree.Broken {
		return &value{n, s, key}
	}
	s.failed = true
	return nil
}

// required is value for a key that must be there. The example completes "key = ".
func (s *section) required(key, example string) *value {
	if !s.has(key) {
		s.lacks(key, "add a line such as %s = %s", key, example)
	}
	return s.value(key)
}

// lacks reports an absent key, unless it turns out to be there, misspelt.
func (s *section) lacks(key, format string, args ...any) {
	if s.present() {
		s.failed = true
		s.missing = append(s.missing, Problem{s.table.File, s.table.Line, key, "missing; " + fmt.Sprintf(format, args...)})
	}
}

func (s *section) dotted(key string) string {
	return printable(strings.Trim(s.path+"."+key, "."))
}

// problem places a message at a key of the rig file, or at the heading if the key is not there.
func (s *section) problem(key, format string, args ...any) Problem {
	n := s.table.Get(key)
	if n == nil {
		n = s.table
	}
	return Problem{n.File, n.Line, s.dotted(key), fmt.Sprintf(format, args...)}
}

func (s *section) fail(key, format string, args ...any) {
	s.failed = true
	s.loader.problems = append(s.loader.problems, s.problem(key, format, args...))
}

func (s *section) warn(key, format string, args ...any) {
	s.loader.warnings = append(s.loader.warnings, s.problem(key, format, args...))
}

// fails tells whether one step of reading finds a mistake.
func (s *section) fails(read func()) bool {
	before := s.failed
	s.failed = false
	read()
	failed := s.failed
	s.failed = before || failed
	return failed
}

// misspelt tells whether one of these keys seems to be there under a wrong name.
func (s *section) misspelt(keys ...string) bool {
	return slices.ContainsFunc(s.table.Keys, func(written string) bool {
		meant := closestKey(written, keys)
		return meant != "" && s.lookup(meant) == nil && !slices.Contains(s.known, written)
	})
}

// child is the table [key], which may be absent.
func (s *section) child(key string) *section {
	v := s.value(key)
	if v != nil && v.Kind == tomltree.Table {
		return s.loader.section(s.dotted(key), v.Node)
	}
	if v != nil {
		v.fail("this is a heading; write [%s] on a line of its own, in single brackets, with its keys below", s.dotted(key))
	}
	return s.loader.section(s.dotted(key), nil)
}

// A named section is one such as [channel.dp1].
type named struct {
	*section
	name string
}

// named lists the tables [key.NAME], in the order of the file.
func (s *section) named(key, example string) []named {
	parent := s.child(key)
	if !parent.present() {
		return nil
	}
	parent.ignoreRest()
	var all []named
	nameless := false
	for _, name := range parent.table.Keys {
		switch n := parent.table.Get(name); {
		case n.Kind == tomltree.Broken:
		case n.Kind == tomltree.List && len(n.Items) > 0 && n.Items[0].Kind == tomltree.Table:
			parent.fail(name, "write [%s] in single brackets", parent.dotted(name))
		case n.Kind != tomltree.Table:
			nameless = true
		case strings.TrimSpace(name) == "" || name != printable(name):
			parent.fail(name, "this cannot be a name; use up to %d letters, digits and _, as in [%s.%s]", maxNameBytes, key, example)
		default:
			all = append(all, named{s.loader.section(parent.dotted(name), n), name})
		}
	}
	if nameless {
		s.fail(key, "each %s needs a name in its heading, as in [%[1]s.%s]", key, example)
	}
	return all
}

// repeated lists the tables [[key]]. A lone [key] counts as one.
func (s *section) repeated(key string) []*section {
	var all []*section
	for _, item := range s.value(key).items() {
		if item.Kind != tomltree.Table {
			item.fail("this is a list of tables; start each with [[%s]] on a line of its own", s.dotted(key))
			break
		}
		all = append(all, s.loader.section(s.dotted(key), item.Node))
	}
	return all
}

// ignoreRest accepts whatever keys the table has.
func (s *section) ignoreRest() {
	if s.present() {
		s.known = append(s.known, s.table.Keys...)
	}
}

// finish reports the keys that nobody asked for, and those that are lacking.
func (s *section) finish() {
	known := make(map[string]bool, len(s.known))
	for _, key := range s.known {
		known[key] = true
	}
	meant := map[string]bool{}
	for _, table := range append([]*tomltree.Node{s.table}, s.defaults...) {
		if table == nil {
			continue
		}
		for _, key := range table.Keys {
			if n := table.Get(key); !known[key] && len(s.loader.problems) <= 2*maxProblems {
				guess, message := s.explainUnknown(key, n)
				meant[guess] = true
				if n.Kind != tomltree.Broken {
					s.loader.problems = append(s.loader.problems, Problem{n.File, n.Line, s.dotted(key), message})
				}
			}
		}
	}
	for _, p := range s.missing {
		if !meant[p.Key] {
			p.Key = s.dotted(p.Key)
			s.loader.problems = append(s.loader.problems, p)
		}
	}
}

func (s *section) explainUnknown(key string, n *tomltree.Node) (guess, message string) {
	if why := s.misplaced[key]; why != "" {
		return "", why
	}
	what := "unknown key"
	if n.Kind == tomltree.Table {
		what = "unknown heading"
	}
	if guess = closestKey(key, s.known); guess != "" {
		return guess, fmt.Sprintf("%s; did you mean %s?", what, guess)
	}
	for _, other := range s.loader.sections {
		if other.path == s.path || !slices.Contains(other.known, key) || n.Kind == tomltree.Table || other.own(key) {
			continue
		}
		if other.path == "" {
			return "", what + " here; move it to the top of the file, above the first [heading]"
		}
		if s.path == "" {
			return "", fmt.Sprintf("%s here; it belongs under a heading such as [%s]", what, other.path)
		}
	}
	return "", fmt.Sprintf("%s; remove it, or use one of: %s", what, strings.Join(s.known, ", "))
}

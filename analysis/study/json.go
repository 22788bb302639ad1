package study

import (
	"bufio"
	"encoding/json"
	"io"
	"reflect"
)

// WriteJSON writes what json.Marshal would, with a line for each part, and for each item of a part
// that is a list. It never holds the whole text, which for a long sheet is larger than the study.
func (s *Study) WriteJSON(w io.Writer) error {
	out := bufio.NewWriter(w) // its first error comes back from Flush
	write := func(before string, value reflect.Value) error {
		text, err := json.Marshal(value.Interface())
		_, _ = out.WriteString(before)
		_, _ = out.Write(text)
		return err
	}
	opening := "{\n"
	for field, value := range reflect.ValueOf(*s).Fields() {
		name := field.Tag.Get("json")
		if name == "-" {
			continue
		}
		before := opening + `"` + name + `":`
		opening = ",\n"
		if value.Kind() != reflect.Slice || value.Len() == 0 {
			if err := write(before, value); err != nil {
				return err
			}
			continue
		}
		before += "[\n  "
		for i := range value.Len() {
			if err := write(before, value.Index(i)); err != nil {
				return err
			}
			before = ",\n  "
		}
		_, _ = out.WriteString("\n]")
	}
	_, _ = out.WriteString("\n}\n")
	return out.Flush()
}

package sim

import (
	_ "embed"
	"fmt"
	"strings"
	"text/template"
	"unicode"
)

//go:embed rig.toml.tmpl
var rigTemplate string

// fullRateUpTo is the greatest speed-up at which the module is polled at 10 Hz.
// Each request costs a silent gap of real time, however fast the rig runs.
const fullRateUpTo = 5

func rigFile(o Options, module, scale string) string {
	values := struct {
		Name, Module, Scale, Rate, Timeout string
		TCP                                bool
		Plan                               []Setting
	}{quote(o.Name), quote(module), quote(scale), "10 Hz", "200 ms", o.TCP, Plan()}
	if o.SpeedUp > 1 {
		values.Timeout = "1 s" // a busy host must not pass for a silent module
	}
	if o.SpeedUp > fullRateUpTo {
		values.Rate = "2 Hz"
	}
	var text strings.Builder
	if err := template.Must(template.New("rig").Parse(rigTemplate)).Execute(&text, values); err != nil {
		panic(err) // only a mistake in the embedded template can cause this
	}
	return text.String()
}

// quote makes a TOML basic string.
func quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		if r == '"' || r == '\\' || unicode.IsControl(r) {
			fmt.Fprintf(&b, `\u%04X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// These bounds also keep every exponent within its bits of a Dimension.
const (
	maxUnitBytes = 64
	maxFactors   = 8
)

// ParseUnit reads a unit of any dimension: a symbol, or symbols joined by "/",
// "·", "*", "." or a space, with powers written m3, m^3 or m³. All that follows
// a "/" divides. Letter case matters only where it tells two units apart. A
// pressure may end in "g", "abs" or "vacuum". Empty text is a pure number.
func ParseUnit(text string) (Unit, error) {
	if u, ok := exact[text]; ok {
		return u, nil
	}
	text = strings.TrimSpace(text)
	if text == "" {
		return SI(Ratio), nil
	}
	if len(text) <= maxUnitBytes {
		plain := plainUnit(text)
		u, ok := parseWithDatum(plain)
		if !ok {
			u, ok = parseProduct(plain)
		}
		if ok {
			u.Symbol = text
			return u, nil
		}
	}
	return Unit{}, fmt.Errorf("%s is not a known unit", quote(text))
}

var (
	lookalikes = strings.NewReplacer("º", "°", "˚", "°", "″", `"`, "”", `"`, "′", "'", "’", "'")
	signs      = strings.NewReplacer("μ", "u", "−", "-", "–", "-", "⁄", "/", "∕", "/",
		"**", "", "^", "", "·", " ", "⋅", " ", "∙", " ", "•", " ", "×", " ", "*", " ", "_", " ")
	phrases = []struct {
		pattern *regexp.Regexp
		with    string
	}{
		{regexp.MustCompile(`(?i) per `), "/"},
		{regexp.MustCompile(`(?i)\b(?:cubic|cu\.?) (\pL+)`), "${1}3"},
		{regexp.MustCompile(`(?i)\b(?:square|sq\.?) (\pL+)`), "${1}2"},
		{regexp.MustCompile(`(?i)(?:°|\bdeg(?:rees?)?\.?) ?([CF])(?:elsius|ahrenheit)?\b`), "deg$1"},
		{regexp.MustCompile(`(?i)^(gpm|gal\S*) \(?(US|UK|imp)\)?$`), "$2 $1"},
		{regexp.MustCompile(`(?i)\b(US|UK|imp)(?:erial)?\.? (gal|gpm)(?:lons?)?`), "$1$2"},
		{regexp.MustCompile(`(?i)\bmet(?:re|er)s?\b`), "m"},
		{regexp.MustCompile(`(?i)\b(?:feet|foot)\b`), "ft"},
		{regexp.MustCompile(`(?i)\binch(?:es)?\b`), "in"},
		{regexp.MustCompile(`(?i)\.?[ -]?(?:of )?(?:water(?: column)?|h2o|w\.?c\b\.?|w\.?g\b\.?)`), "H2O"},
		{regexp.MustCompile(`(?i)\.?[ -]?(?:of )?(?:mercury|hg\b)`), "Hg"},
	}
	datumSuffix = regexp.MustCompile(`(?i)^(.+?)[ ,]*[(\[]?(g|gauge|gage|a|abs|absolute|vac|vacuum)[)\]]?\.?$`)
	hyphen      = regexp.MustCompile(`(\pL)-(\pL)`)
	powered     = regexp.MustCompile(`^(.*[^-\d])(-?[1-6])$`)
)

// plainUnit rewrites typography and words as the symbols of the table.
func plainUnit(text string) string {
	text = signs.Replace(norm.NFKC.String(lookalikes.Replace(text)))
	text = strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		text = phrase.pattern.ReplaceAllString(text, phrase.with)
	}
	return text
}

func lookup(symbol string) (Unit, bool) {
	if u, ok := exact[symbol]; ok {
		return u, true
	}
	u, ok := folded[strings.ToLower(symbol)]
	return u, ok
}

// parseWithDatum reads psig, "bar (abs)" or "mmHg vacuum", which is a gauge
// pressure counted downwards.
func parseWithDatum(text string) (Unit, bool) {
	if u, ok := lookup(strings.TrimSuffix(text, ".")); ok {
		return u, true
	}
	parts := datumSuffix.FindStringSubmatch(text)
	if parts == nil {
		return Unit{}, false
	}
	u, ok := parseProduct(parts[1])
	if ok && u.weighs {
		u, _ = u.As(Pressure)
	}
	if !ok || u.Dimension != Pressure {
		return Unit{}, false
	}
	u.Datum = Gauge
	switch strings.ToLower(parts[2])[0] {
	case 'a':
		u.Datum = Absolute
	case 'v':
		u.factor = -u.factor
	}
	return u, true
}

func parseProduct(text string) (Unit, bool) {
	text = hyphen.ReplaceAllString(text, "$1 $2")
	product, count := SI(Ratio), 0
	for i, group := range strings.Split(text, "/") {
		symbols := strings.FieldsFunc(group, func(r rune) bool { return strings.ContainsRune(" .()", r) })
		if len(symbols) == 0 && (i > 0 || !strings.Contains(text, "/")) {
			return Unit{}, false
		}
		for _, symbol := range symbols {
			u, power, ok := parsePower(symbol)
			if count++; !ok || count > maxFactors {
				return Unit{}, false
			}
			if i > 0 {
				power = -power
			}
			product.Dimension += Dimension(power) * u.Dimension
			product.factor *= math.Pow(u.factor, float64(power))
			product.weighs = product.weighs || u.weighs && power == 1
			// Within a product, as in degC/V, a temperature is a difference.
			product.offset = 0
			if count == 1 && power == 1 {
				product.offset = u.offset
			}
		}
	}
	return product, product.factor > 0 && !math.IsInf(product.factor, 0)
}

func parsePower(symbol string) (u Unit, power int, ok bool) {
	if u, ok = lookup(symbol); ok {
		return u, 1, true
	}
	parts := powered.FindStringSubmatch(symbol)
	if parts == nil {
		return Unit{}, 0, false
	}
	power, _ = strconv.Atoi(parts[2]) // the pattern admits only a digit
	u, ok = lookup(parts[1])
	return u, power, ok
}

// quote shows a user's text in a message, cut short and with controls escaped.
func quote(text string) string {
	const most = 40
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strconv.Quote(text)
}

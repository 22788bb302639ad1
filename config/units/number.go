package units

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// ErrAmbiguous is wrapped by the error for a number such as 1,234.
var ErrAmbiguous = errors.New("ambiguous")

// A DecimalMark is what is known of how a text writes its numbers.
type DecimalMark uint8

// The decimal marks. Each reads both 8.75 and 8,75; they differ on a lone mark
// before three digits, which may also group thousands.
const (
	// EitherMark reads 1.234 as a fraction, and refuses 1,234.
	EitherMark DecimalMark = iota
	// DecimalComma reads 1,234 as a fraction, and refuses 1.234.
	DecimalComma
)

// ParseNumber reads a finite number with a decimal point or comma.
func ParseNumber(text string) (float64, error) { return EitherMark.ParseNumber(text) }

var (
	numberSigns = strings.NewReplacer("−", "-", "–", "-", "‒", "-", "‐", "-", "‑", "-",
		"\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	timesTen   = regexp.MustCompile(`\s*[x×*·]\s*10\^([-+]?\d+)`)
	thousands  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	spaced     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d*)?$`)
	commaGroup = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d*|(?:,\d{3}){2,})$`)
	pointGroup = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+,\d*|(?:\.\d{3}){2,})$`)
	clockTime  = regexp.MustCompile(`^(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)$`)
)

// ParseNumber reads a finite number. Thousands may be grouped where that leaves
// no doubt: 1 800, 1,800.5 or 1.800,5.
func (m DecimalMark) ParseNumber(text string) (float64, error) {
	if m == EitherMark {
		if value, ok := parsePlain(text); ok {
			return value, nil
		}
	}
	plain := plainNumber(text)
	if err := m.checkAmbiguity(plain); err != nil {
		return 0, err
	}
	if value, ok := parsePlain(strings.Replace(plain, ",", ".", 1)); ok {
		return value, nil
	}
	switch {
	case spaced.MatchString(plain):
		plain = strings.NewReplacer(" ", "", "'", "").Replace(plain)
	case commaGroup.MatchString(plain):
		plain = strings.ReplaceAll(plain, ",", "")
	case pointGroup.MatchString(plain):
		plain = strings.ReplaceAll(plain, ".", "")
	}
	if value, ok := parsePlain(strings.Replace(plain, ",", ".", 1)); ok {
		return value, nil
	}
	return 0, fmt.Errorf("%s is not a number", quote(strings.TrimSpace(text)))
}

func plainNumber(text string) string {
	text = strings.TrimSpace(numberSigns.Replace(text))
	if strings.Contains(text, "^") {
		text = timesTen.ReplaceAllString(text, "e$1")
	}
	return text
}

func (m DecimalMark) checkAmbiguity(text string) error {
	doubtful, name, other := ",", "comma", "."
	if m == DecimalComma {
		doubtful, name, other = ".", "point", ","
	}
	if !strings.Contains(text, doubtful) || !thousands.MatchString(text) {
		return nil
	}
	return fmt.Errorf("%q is %w: its %s may mark decimals or thousands; write %s or %s", text, ErrAmbiguous,
		name, strings.Replace(text, doubtful, other, 1), strings.Replace(text, doubtful, "", 1))
}

// parsePlain is ParseFloat without its NaN, infinities, hexadecimal and underscores.
func parsePlain(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// parseClock reads a stopwatch's m:ss.ss or h:mm:ss as seconds.
func parseClock(text string) (float64, bool) {
	parts := clockTime.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	seconds := 0.0
	for _, part := range parts[1:] {
		value, _ := parsePlain(strings.Replace(part, ",", ".", 1)) // absent hours are 0
		seconds = 60*seconds + value
	}
	return seconds, true
}

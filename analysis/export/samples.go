package export

import (
	"io"
	"time"

	"pumpdaq/analysis"
)

// A Sample is a row of the samples table.
type Sample struct {
	Time      time.Time
	Elapsed   time.Duration // since the run began, by the monotonic clock
	Channel   string
	Raw       analysis.Optional // what the instrument read: 0.75
	RawUnit   string            // "V"
	Value     analysis.Optional // in SI; absent unless Quality is "ok"
	Unit      string            // the SI unit's symbol
	Quality   string
	Counts    analysis.Optional // the register's content, where the instrument has one: 750
	Simulated bool
}

// A SampleWriter streams the samples table. Its memory does not grow with the table,
// except for xlsx, which is compressed in memory.
type SampleWriter struct {
	out rowWriter
	us  bool
	row [len(sampleHeader)]cell

	second int64  // the one that prefix shows
	prefix []byte // a time up to its decimal point
}

var sampleHeader = [...]string{"time", "elapsed_s", "channel", "raw", "raw_unit", "value", "unit", "quality", "counts", "simulated"}

// NewSampleWriter starts the table. Close must end it.
func NewSampleWriter(w io.Writer, o Options) (*SampleWriter, error) {
	out, err := o.open(w, "samples", sampleHeader[:])
	if err != nil {
		return nil, err
	}
	return &SampleWriter{out: out, us: o.US}, nil
}

// Write adds a row.
func (s *SampleWriter) Write(sample Sample) error {
	if s.us {
		if u, ok := usUnits[sample.Unit]; ok {
			sample.Value, sample.Unit = u.fromSI(sample.Value), u.symbol
		}
	}
	s.row[0] = text(s.stamp(sample.Time))
	s.row[1] = exact(analysis.Some(float64(sample.Elapsed.Microseconds()) / 1e6))
	s.row[2] = text(sample.Channel)
	s.row[3], s.row[4] = number(sample.Raw), text(sample.RawUnit)
	s.row[5], s.row[6] = number(sample.Value), text(sample.Unit)
	s.row[7], s.row[8], s.row[9] = text(sample.Quality), exact(sample.Counts), truth(sample.Simulated)
	return s.out.write(s.row[:])
}

// stamp is RFC 3339 in UTC, to the millisecond. The date is worked out only when the second changes.
func (s *SampleWriter) stamp(t time.Time) string {
	if second := t.Unix(); second != s.second || s.prefix == nil {
		s.second, s.prefix = second, t.UTC().AppendFormat(make([]byte, 0, 32), "2006-01-02T15:04:05.")
	}
	ms := t.Nanosecond() / 1e6
	return string(append(s.prefix, byte('0'+ms/100), byte('0'+ms/10%10), byte('0'+ms%10), 'Z'))
}

// Close writes what remains. It does not close the underlying writer.
func (s *SampleWriter) Close() error { return s.out.close() }

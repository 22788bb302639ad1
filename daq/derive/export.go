package derive

import (
	"fmt"
	"io"

	"pumpdaq/analysis/export"
	"pumpdaq/config"
	"pumpdaq/daq/store"
)

// Load reads and derives a stored run. A mended rig, if not nil, takes the place of the one recorded.
func Load(reader store.Reader, id uint64, mended *config.Rig) (*Run, error) {
	rec, err := reader.Run(id)
	if err != nil {
		return nil, err
	}
	return From(rec, mended)
}

// Export writes one of a run's tables: "points", "fills" or "samples".
func Export(w io.Writer, reader store.Reader, run *Run, table string, o export.Options) error {
	switch table {
	case "points":
		return export.Points(w, run.Results, o)
	case "fills":
		return export.Fills(w, run.Results, o)
	case "samples":
		return exportSamples(w, reader, run, o)
	}
	return fmt.Errorf("there is no table %q; use points, fills or samples", table)
}

package web

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"

	"pumpdaq/analysis/export"
	"pumpdaq/analysis/report"
	"pumpdaq/analysis/study"
	"pumpdaq/daq/derive"
)

// A fileWriter writes one of a run's files.
type fileWriter func(w io.Writer, run *derive.Run, options export.Options) error

// downloads gives the routes of a run's files, by name.
func (s *server) downloads() map[string]handler {
	files := map[string]handler{"report.html": s.download("report.html", html, s.inTurn(s.report))}
	for _, table := range []string{"points", "fills", "samples"} {
		for ending, format := range formatsByEnding {
			if format == export.EPANET && table != "points" {
				continue
			}
			write := s.table(table)
			if format == export.XLSX {
				write = s.inTurn(write)
			}
			files[table+ending] = s.download(table+ending, format, write)
		}
	}
	return files
}

// html is the report's format, in which no table is written.
const html export.Format = "html"

var formatsByEnding = map[string]export.Format{
	".csv": export.CSV, ".json": export.JSON, ".txt": export.Table, ".xlsx": export.XLSX, ".inp": export.EPANET,
}

func (s *server) table(name string) fileWriter {
	return func(w io.Writer, run *derive.Run, options export.Options) error {
		return derive.Export(w, s.Engine.Store(), run, name, options)
	}
}

func (s *server) report(w io.Writer, run *derive.Run, options export.Options) error {
	document, err := report.New([]report.Source{run.ReportSource()}, report.Options{Options: study.Options{US: options.US}, Version: s.Version})
	if err != nil {
		return err
	}
	return document.WriteHTML(w)
}

// inTurn makes the whole file before sending any, so that a slow client holds up nobody.
func (s *server) inTurn(write fileWriter) fileWriter {
	render := func(w io.Writer, run *derive.Run, options export.Options) error {
		s.rendering.Lock()
		defer s.rendering.Unlock()
		defer debug.FreeOSMemory() // megabytes of garbage, which a small Pi would keep for minutes
		return write(w, run, options)
	}
	return func(w io.Writer, run *derive.Run, options export.Options) error {
		var file bytes.Buffer
		if err := render(&file, run, options); err != nil {
			return err
		}
		_, err := file.WriteTo(w)
		return err
	}
}

func (s *server) download(name string, format export.Format, write fileWriter) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		q := newQuery(r)
		options := export.Options{Format: format, US: q.chooses("units", "si", "us")}
		if format == export.CSV || format == export.Table {
			options.DecimalComma = q.chooses("decimal", "point", "comma")
		}
		if err := q.done(); err != nil {
			return err
		}
		run, err := s.run(r)
		if err != nil {
			return err
		}
		file := &attachment{w: w, contentType: options.ContentType(), name: fileName(run, name)}
		if format == html {
			file.contentType = contentTypes[".html"]
		}
		switch err = write(file, run, options); {
		case err != nil && format == export.EPANET && !file.begun:
			return refuse(http.StatusConflict, "%v", err) // the points give no curve yet
		case err == nil || !file.begun:
			return err
		}
		if !file.clientGone {
			s.Log.Warn("a download was cut short", "file", file.name, "error", err)
		}
		// Only a broken connection tells the client that what it has is not the whole file.
		panic(http.ErrAbortHandler)
	}
}

// fileName leaves the label out, so that no user's text reaches a header or a file system.
func fileName(run *derive.Run, name string) string {
	if run.Simulated {
		return fmt.Sprintf("simulated-run-%d-%s", run.ID, name)
	}
	return fmt.Sprintf("run-%d-%s", run.ID, name)
}

// An attachment sends its headers with its first byte, so that an earlier error is plain JSON.
type attachment struct {
	w                 http.ResponseWriter
	contentType, name string
	begun, clientGone bool
}

func (a *attachment) Write(data []byte) (int, error) {
	if !a.begun {
		a.begun = true
		a.w.Header().Set("Content-Type", a.contentType)
		a.w.Header().Set("Content-Disposition", `attachment; filename="`+a.name+`"`)
	}
	n, err := a.w.Write(data)
	a.clientGone = err != nil
	return n, err
}

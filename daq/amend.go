package daq

import (
	"fmt"
	"slices"

	"pumpdaq/daq/derive"
	"pumpdaq/daq/internal/role"
	"pumpdaq/daq/record"
)

// Exclude leaves a point, or one trial of it, out of the results. It stays in the record.
func (e *Engine) Exclude(run uint64, point int, x Exclusion) error {
	reason, err := cleanText("the reason", x.Reason, longestNote)
	if err != nil {
		return err
	}
	if reason == "" {
		return refuse(ErrInvalid, `give a reason for the exclusion, as in {"reason":"the drain was open"}`)
	}
	return e.mark(run, record.Exclusion{Point: point, Trial: x.Trial, Excluded: true, Reason: reason})
}

// Restore undoes the exclusion of a point, or of one trial of it where trial is not 0.
func (e *Engine) Restore(run uint64, point, trial int) error {
	return e.mark(run, record.Exclusion{Point: point, Trial: trial})
}

func (e *Engine) mark(id uint64, x record.Exclusion) error {
	return e.amend(id, func(run *derive.Run) (record.Event, error) {
		detail, err := detailOf(run, x.Point)
		if err == nil && x.Trial != 0 {
			_, err = trialOf(detail, x.Trial)
		}
		return record.Event{Exclusion: &x}, err
	})
}

// Correct replaces typed values of a point, or adds ones that it lacks. The originals stay in the record.
func (e *Engine) Correct(id uint64, point int, c Correction) error {
	reason, err := cleanText("the reason", c.Reason, longestNote)
	if err != nil {
		return err
	}
	return e.amend(id, func(run *derive.Run) (record.Event, error) {
		correction := &record.Correction{Point: point, Reason: reason}
		detail, err := detailOf(run, point)
		if err != nil {
			return record.Event{}, err
		}
		if correction.Readings, err = correctedReadings(run, point, c.Readings); err != nil {
			return record.Event{}, err
		}
		if correction.Times, err = correctedTimes(detail, c.Times); err != nil {
			return record.Event{}, err
		}
		if len(correction.Readings)+len(correction.Times) == 0 {
			err = refuse(ErrInvalid, `there is nothing to correct; give readings, or times as in {"times":{"2":"28.55 s"}}`)
		}
		return record.Event{Correction: correction}, err
	})
}

func correctedReadings(run *derive.Run, point int, texts map[string]string) ([]record.Typed, error) {
	typed, err := parseReadings(run.Rig, texts)
	if err != nil {
		return nil, err
	}
	readings := run.Inputs[indexOf(run, point)].Readings
	for _, t := range typed {
		for name, was := range readings {
			if !was.Typed && role.StandsIn(t.Channel, name) {
				return nil, refuse(ErrConflict, "%s of point %d came from an instrument, and cannot be typed over; redo the point, or export with a mended rig file", name, point)
			}
		}
	}
	return typed, nil
}

func correctedTimes(detail derive.Detail, texts map[int]string) (map[int]float64, error) {
	times := map[int]float64{}
	for number, text := range texts {
		trial, err := trialOf(detail, number)
		if err != nil {
			return nil, err
		}
		if !trial.Stopwatch {
			return nil, refuse(ErrConflict, "trial %d was timed by the scale, and cannot be typed over; exclude it, or redo the point", number)
		}
		if times[number], err = parseTime(fmt.Sprintf("time %d", number), text); err != nil {
			return nil, err
		}
	}
	return times, nil
}

// AddNote adds a remark to a run, or to one of its points.
func (e *Engine) AddNote(id uint64, note Note) error {
	text, err := cleanText("the note", note.Text, longestNote)
	if err != nil {
		return err
	}
	if text == "" {
		return refuse(ErrInvalid, "the note is empty; give its text")
	}
	return e.amend(id, func(run *derive.Run) (event record.Event, err error) {
		if note.Point != 0 {
			_, err = detailOf(run, note.Point)
		}
		return record.Event{Note: &record.Note{Point: note.Point, Text: text}}, err
	})
}

// indexOf is -1 for a point that the run lacks. A repaired store may leave holes in the numbers.
func indexOf(run *derive.Run, point int) int {
	return slices.IndexFunc(run.Details, func(d derive.Detail) bool { return d.Point == point })
}

func detailOf(run *derive.Run, point int) (derive.Detail, error) {
	i := indexOf(run, point)
	if i < 0 {
		return derive.Detail{}, refuse(ErrNotFound, "run %d has no point %d; its points are numbered from 1, and it has %d", run.ID, point, len(run.Details))
	}
	return run.Details[i], nil
}

func trialOf(point derive.Detail, trial int) (derive.TrialDetail, error) {
	if trial < 1 || trial > len(point.Trials) {
		return derive.TrialDetail{}, refuse(ErrNotFound, "point %d has no trial %d; its trials are numbered from 1, and it has %d", point.Point, trial, len(point.Trials))
	}
	return point.Trials[trial-1], nil
}

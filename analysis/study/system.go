package study

import "pumpdaq/analysis"

func (w *work) placeInSystem() {
	if w.Rig.System == nil {
		w.omit(TopicSystem, "A system curve takes the piping, under [system] in the rig file.")
	}
}

func (w *work) npshFromPiping(*analysis.Result) optional { return optional{} }

package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pumpdaq/config"
	"pumpdaq/config/units"
)

// The fields of a sheet that are not channels.
const (
	fieldArrangement = "arrangement"
	fieldValve       = "valve"
	fieldCurve       = "curve"
	fieldExcluded    = "excluded"
	fieldNote        = "note"
	fieldTime        = "time"
	fieldVolume      = "volume"
	fieldHead        = "head"
)

const maxTrials = 50

// The headings that a sheet shares with a maker's data.
const (
	flowHeadings  = "q, flow rate, volume flow, volume flow rate, volumetric flow, volumetric flow rate, flow meter, gpm, lpm"
	headHeadings  = "total head, pump head, tdh, total dynamic head"
	speedHeadings = "n, rpm, pump speed, shaft speed, motor speed, rotational speed, rotation speed"
)

// roleHeadings are the common headings of the channels. P1 and P2 are not among them: they may be
// the two sides of one pump, or two pumps.
var roleHeadings = map[string]field{
	config.RoleDP1: {aliases: "dp, Δp, Δp1, delta p, delta p1, differential pressure, differential pressure 1, pressure difference, pressure rise, pressure rise 1, dp pump 1"},
	config.RoleDP2: {aliases: "Δp2, delta p2, differential pressure 2, pressure rise 2, dp pump 2"},
	config.RoleSuction: {
		aliases: "p in, p inlet, p suction, p suc, suction pressure, suction gauge, inlet pressure, pressure in, pressure inlet, pressure suction",
		symbols: "ps, pi, inlet"},
	config.RoleDischarge: {
		aliases: "p out, p outlet, p discharge, p dis, p delivery, discharge pressure, discharge gauge, outlet pressure, delivery pressure, pressure out, pressure outlet, pressure discharge",
		symbols: "pd, po, outlet, delivery"},
	config.RoleFlow:            {aliases: flowHeadings, symbols: "discharge"},
	config.RoleMass:            {setting: true, aliases: "fill mass, water mass, mass of water, mass collected, collected mass"},
	config.RoleSpeed:           {setting: true, aliases: speedHeadings + ", speed 1", symbols: "n1, ω, omega"},
	config.RoleSpeed2:          {setting: true, symbols: "n2"},
	config.RoleTorque:          {aliases: "shaft torque, motor torque, torque 1", symbols: "t, m, τ"},
	config.RoleArm:             {aliases: "arm length, lever arm, moment arm, torque arm, dyno arm, arm 1"},
	config.RoleForce:           {aliases: "dyno force, force 1", symbols: "f"},
	config.RolePower:           {aliases: "shaft power, brake power, p shaft, power 1"},
	config.RoleElectricalPower: {aliases: "electric power, electrical input, p el, p elec, p electrical, electrical power 1"},
	config.RoleTemperature:     {setting: true, aliases: "temp, water temperature, water temp, t water", symbols: "t, θ"},
	config.RoleBarometer:       {setting: true, aliases: "barometric pressure, atmospheric pressure, p atm, p baro"},
}

func pointsKind(rig *config.Rig) *kind {
	var fields []*field
	for _, role := range config.Roles() {
		f := roleHeadings[role]
		f.name, f.channel = role, rig.Channel(role)
		fields = append(fields, &f)
	}
	for n := 1; n <= maxTrials; n++ {
		fields = append(fields, &field{
			name: fieldTime + strconv.Itoa(n), dimension: units.Time,
			aliases: fmt.Sprintf("t%d, fill time %[1]d, time trial %[1]d, trial %[1]d time, trial %[1]d", n), symbols: fmt.Sprint("fill", n),
		})
	}
	fields = append(fields,
		&field{name: fieldTime, dimension: units.Time, aliases: "t, fill time, time to fill"},
		&field{name: fieldVolume, dimension: units.Volume, setting: true, aliases: "vol, volume collected, collected volume", symbols: "v"},
		&field{name: fieldHead, dimension: units.Length, aliases: headHeadings, symbols: "h"},
		&field{name: fieldArrangement, label: true, setting: true, aliases: "configuration, pump arrangement, pump configuration"},
		&field{name: fieldValve, label: true, setting: true, aliases: "valve position, valve setting, valve opening"},
		&field{name: fieldCurve, label: true, setting: true, aliases: "curve name"},
		&field{name: fieldExcluded, label: true, aliases: "exclude"},
		&field{name: fieldNote, label: true},
	)
	for i, c := range rig.Channels {
		if !slices.ContainsFunc(fields, func(f *field) bool { return f.name == c.Name }) {
			fields = append(fields, &field{name: c.Name, channel: &rig.Channels[i]})
		}
	}
	return &kind{
		fields: newVocabulary(fields), maxRows: 100_000, columnFlag: "--column", example: "speed (rpm),dp1 (kPa),flow (L/min)",
		enough: func(has func(string) bool) bool {
			return slices.ContainsFunc(headFields, has) || slices.ContainsFunc(flowFields, has)
		},
		choose: choosePointColumns,
	}
}

var (
	pressureFields = []string{config.RoleDP1, config.RoleDP2, config.RoleSuction, config.RoleDischarge}
	headFields     = slices.Concat(pressureFields, []string{fieldHead})
	flowFields     = []string{config.RoleFlow, fieldTime, fieldTime + "1", fieldTime + "2", fieldTime + "3"}
)

// trialNumber is 2 for the field time2, and 0 for one that is no numbered trial.
func trialNumber(f *field) int {
	digits, ok := strings.CutPrefix(f.name, fieldTime)
	if !ok || f.channel != nil {
		return 0
	}
	n, _ := strconv.Atoi(digits)
	return n
}

func choosePointColumns(t *table, b *block) {
	numbered := slices.ContainsFunc(b.columns, func(c *column) bool { return trialNumber(c.field) > 0 })
	metered := b.has(config.RoleFlow) && !b.has(config.RoleMass, fieldVolume)
	trial := 0
	for _, c := range slices.Clone(b.columns) {
		switch name := c.field.name; {
		case name == fieldHead && b.has(pressureFields...):
			t.drop(b, c, "since the head is worked out from the pressures")
		case name == fieldVolume && b.has(config.RoleMass):
			t.drop(b, c, "since the fills are weighed")
		case name != fieldTime:
		case numbered && c.certainty != byMapping:
			t.drop(b, c, "since the numbered trials give the fill time")
		case metered && c.certainty != byMapping:
			t.drop(b, c, "since it may be the time of day; if it is a fill's, head it time1")
		default:
			// Columns that are all headed "time" are one trial each.
			for trial++; trial < maxTrials && b.has(fieldTime+strconv.Itoa(trial)); {
				trial++
			}
			c.field = t.fields.meanings[fieldTime+strconv.Itoa(min(trial, maxTrials))][0].field
		}
	}
	t.refuseUnknown(b, headFields, config.RoleDP1)
	if !numbered && trial == 0 {
		t.refuseUnknown(b, flowFields, config.RoleFlow)
	} else if !b.has(config.RoleMass, fieldVolume) && slices.ContainsFunc(b.unknown, mayBeAmountTimed) {
		t.note("no column is headed mass or volume, so each fill is taken to be of the mass under [fill] in the rig file")
	}
}

func mayBeAmountTimed(c *column) bool {
	unit, _ := units.ParseUnit(c.unit)
	return unit.Dimension == units.Mass || unit.Dimension == units.Volume
}

// refuseUnknown stops at a column whose name or unit says that it is the pressure or flow that the sheet lacks.
func (t *table) refuseUnknown(b *block, fields []string, like string) {
	if b.has(fields...) {
		return
	}
	for _, c := range b.unknown {
		switch {
		case c.certainty == byAlias && c.unit != "" && slices.Contains(fields, c.field.name):
			if _, err := c.field.converter(c.unit); err != nil {
				t.refuseUnit(b, c, err)
			}
		case isUnit(c.unit) && t.fields.meanings[like][0].field.fits(c.unit):
			fitting := t.fieldsFitting(c.unit, b)
			t.cellProblem(b.header.Number, c, "the heading is not known, and may mean %s; say which, as in %s, or leave it out with %s",
				orList(fitting), t.mappingHint(c.heading, like), t.mappingHint(c.heading, ignore))
		}
	}
}

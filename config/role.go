package config

import "pumpdaq/config/units"

// The roles: channel names that the analysis understands. A name that ends in 2
// belongs to the second pump.
const (
	RoleDP1              = "dp1"
	RoleDP2              = "dp2"
	RoleSuction          = "suction"
	RoleDischarge        = "discharge"
	RoleMass             = "mass"
	RoleFlow             = "flow"
	RoleSpeed            = "speed"
	RoleSpeed2           = "speed2"
	RoleTorque           = "torque"
	RoleTorque2          = "torque2"
	RoleArm              = "arm"
	RoleArm2             = "arm2"
	RoleForce            = "force"
	RoleForce2           = "force2"
	RolePower            = "power" // at the shaft
	RolePower2           = "power2"
	RoleElectricalPower  = "electrical_power"
	RoleElectricalPower2 = "electrical_power2"
	RoleTemperature      = "temperature"
	RoleBarometer        = "barometer"
)

// roles gives each role the unit in which people read it by default.
var roles = []struct{ name, unit string }{
	{RoleDP1, "kPa"}, {RoleDP2, "kPa"}, {RoleSuction, "kPa"}, {RoleDischarge, "kPa"},
	{RoleMass, "kg"}, {RoleFlow, "L/s"}, {RoleSpeed, "rpm"}, {RoleSpeed2, "rpm"},
	{RoleTorque, "N·m"}, {RoleTorque2, "N·m"}, {RoleArm, "cm"}, {RoleArm2, "cm"},
	{RoleForce, "N"}, {RoleForce2, "N"}, {RolePower, "W"}, {RolePower2, "W"},
	{RoleElectricalPower, "W"}, {RoleElectricalPower2, "W"},
	{RoleTemperature, "°C"}, {RoleBarometer, "kPa"},
}

// undeclared holds each role as it is when the rig file says nothing of it.
var undeclared = func() map[string]*Channel {
	channels := make(map[string]*Channel, len(roles))
	for _, role := range roles {
		unit := units.Must(role.unit)
		channels[role.name] = &Channel{
			Name: role.name, Unit: units.SI(unit.Dimension), Display: unit, Absolute: role.name == RoleBarometer,
		}
	}
	return channels
}()

// Roles lists the roles.
func Roles() []string {
	names := make([]string, len(roles))
	for i, role := range roles {
		names[i] = role.name
	}
	return names
}

// IsRole tells whether a channel's name is a role.
func IsRole(name string) bool { return undeclared[name] != nil }

package text

import "strings"

// Controls has, by the name of a flag, the label of the control that takes its place.
// Only the playground sets it, before its command starts.
var Controls map[string]string

// Flag returns what a message calls a flag: "--relax", or the label of its control.
func Flag(name string) string {
	if label, found := Controls[name]; found {
		return label
	}
	return "--" + name
}

// Give tells the reader to set flags, each written as "header yes". That is
// "give --header yes" or, for a control, "set Header row to yes".
func Give(settings ...string) string {
	var onPage []string
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, " ")
		label, found := Controls[name]
		if !found {
			return "give --" + strings.Join(settings, " --")
		}
		onPage = append(onPage, label+" to "+value)
	}
	return "set " + strings.Join(onPage, " and ")
}

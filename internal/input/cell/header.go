package cell

// HeaderWindow is how many rows that are not blank may precede a table's header.
const HeaderWindow = 100

// Matches counts the distinct wanted names in a row. The header has the most.
func Matches(names []string, wanted func(name string) bool) int {
	found := make(map[string]bool)
	for _, name := range names {
		if name != "" && wanted(name) {
			found[Fold(name)] = true
		}
	}
	return len(found)
}

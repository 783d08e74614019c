package staged

// VariableName returns a column's name, or "" for an auxiliary one.
func (f *Form) VariableName(column int) string {
	if variables := f.Problem.Model.Variables; column < len(variables) {
		return variables[column].Name
	}
	return ""
}

// RowName returns a row's name, or "" for an auxiliary one.
func (f *Form) RowName(row int) string {
	if rows := f.Problem.Model.Rows; row < len(rows) {
		return rows[row].Name
	}
	return ""
}

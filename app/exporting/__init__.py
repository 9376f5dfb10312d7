"""Export a project's calculations as a workbook or a drawing, without Qt."""

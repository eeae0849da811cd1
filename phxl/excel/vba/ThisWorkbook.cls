' On opening, the add-in only describes its functions. Python starts with the first formula.
Option Explicit

Private Sub Workbook_Open()
    Dim updatingWas As Boolean
    updatingWas = Application.ScreenUpdating
    Application.ScreenUpdating = False
    On Error Resume Next
    ' MacroOptions refuses a hidden workbook.
    ThisWorkbook.IsAddin = False
    DescribeFunctions
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = updatingWas
End Sub

Private Sub Describe(ByVal functionName As String, ByVal summary As String, ByVal argumentHelp As Variant)
    Dim macro As String
    macro = "'" & ThisWorkbook.Name & "'!" & functionName
    If UBound(argumentHelp) < 0 Then
        Application.MacroOptions Macro:=macro, Description:=summary, Category:="phxl"
    Else
        Application.MacroOptions Macro:=macro, Description:=summary, Category:="phxl", ArgumentDescriptions:=argumentHelp
    End If
End Sub

Private Sub DescribeFunctions()
    On Error Resume Next
{{descriptions}}
End Sub

' The ribbon's buttons. The work is done in classes, which no cell can reach.
Option Explicit
Option Private Module

Public Sub PhxlButtonClicked(ByVal control As IRibbonControl)
    Dim pages As PhxlPages, formulas As PhxlFormulas
    On Error GoTo Failed
    Set pages = New PhxlPages
    Set formulas = New PhxlFormulas
    Application.StatusBar = "phxl is working..."
    Select Case control.ID
        Case "phxlNewWorkbook": pages.NewWorkbook "template"
        Case "phxlNewRatingWorkbook": pages.NewWorkbook "rating"
        Case "phxlExplain": pages.ExplainCell
        Case "phxlRepair": formulas.Repair
        Case "phxlCopy": formulas.CopyForSending
        Case "phxlRestart": pages.RestartPython
        Case "phxlCheck": pages.CheckInstallation
        Case "phxlHelp": pages.ShowHelp
    End Select
    Application.StatusBar = False
    Exit Sub
Failed:
    MsgBox Err.Description, vbExclamation, "phxl"
    Application.StatusBar = False
End Sub

' All the cells that a cell's formula fills. The cell is an Object because Excel 2016 does not spill.
Public Function FormulaBlock(ByVal cell As Object) As Range
    Dim spilled As Boolean
    On Error Resume Next
    spilled = cell.HasSpill
    On Error GoTo 0
    If spilled Then
        Set FormulaBlock = cell.SpillParent.SpillingToRange
    ElseIf cell.HasArray Then
        Set FormulaBlock = cell.CurrentArray
    Else
        Set FormulaBlock = cell
    End If
End Function

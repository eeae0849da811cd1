' From a cell's arguments to plain values, and from Python's answer to what the cell shows.
Option Explicit
Option Private Module

' Stands for a reference such as (A1:A5,C1:C5), of which .Value2 would give only the first part.
Private Const SEVERAL_AREAS As Long = {{several_areas}}
' Cut to a single row or column, a table would be read another way.
Private Const FEWEST_KEPT As Long = 3

Public Python As New PhxlServer

' Saved workbooks forward to this function, so its name and its parameters can never change.
' Any cell can call it too, so it runs nothing but a listed worksheet function.
Public Function PhxlCall(ByVal functionName As String, ByVal fixed As Variant, ByVal repeated As Variant) As Variant
    Dim given As Collection
    If Not IsPhxlFunction(functionName) Then
        PhxlCall = CVErr(xlErrName)
        Exit Function
    End If
    On Error GoTo Failed
    Set given = New Collection
    AddEach given, fixed
    AddEach given, repeated
    PhxlCall = WithTrueErrors(Python.CallFunction(functionName, PlainValues(given)))
    Exit Function
Failed:
    If Python.IsDown() Then PhxlCall = CVErr(xlErrNA) Else PhxlCall = CVErr(xlErrValue)
End Function

Private Sub AddEach(ByVal given As Collection, ByRef items As Variant)
    Dim at As Long
    For at = LBound(items) To UBound(items)
        If IsMissing(items(at)) Then given.Add Empty Else given.Add items(at)
    Next at
End Sub

' Only values cross to Python, never an object. Value2 keeps every digit of a currency cell.
Public Function PlainValues(ByVal given As Collection) As Variant
    Dim values() As Variant, at As Long
    If given.Count = 0 Then
        PlainValues = Array()
        Exit Function
    End If
    ReDim values(0 To given.Count - 1)
    For at = 1 To given.Count
        If IsObject(given(at)) Then
            values(at - 1) = RangeValues(given(at), given)
        Else
            values(at - 1) = given(at)
        End If
    Next at
    PlainValues = values
End Function

Private Function RangeValues(ByVal source As Range, ByVal given As Collection) As Variant
    If source.CountLarge = 1 Then
        RangeValues = source.Value2
    ElseIf source.Areas.Count > 1 Then
        RangeValues = CVErr(SEVERAL_AREAS)
    Else
        RangeValues = source.Resize(Kept(source, given, 1), Kept(source, given, 2)).Value2
    End If
End Function

' How many rows (axis 1) or columns (axis 2) to read. Whole columns are cut after the last used
' row, and arguments of one length are all cut alike, so that they still line up.
Private Function Kept(ByVal source As Range, ByVal given As Collection, ByVal axis As Long) As Long
    Dim whole As Long, needed As Long, at As Long
    whole = Extent(source, axis)
    Kept = whole
    If whole <= Extent(source.Worksheet.Cells, axis) \ 2 Then Exit Function
    needed = FEWEST_KEPT
    For at = 1 To given.Count
        If IsObject(given(at)) Then
            If Extent(given(at), axis) = whole Then
                If UsedExtent(given(at), axis) > needed Then needed = UsedExtent(given(at), axis)
            End If
        ElseIf ArrayExtent(given(at), axis) = whole Then
            Exit Function
        End If
    Next at
    If needed < whole Then Kept = needed
End Function

Private Function Extent(ByVal source As Range, ByVal axis As Long) As Long
    If axis = 1 Then Extent = source.Rows.Count Else Extent = source.Columns.Count
End Function

Private Function UsedExtent(ByVal source As Range, ByVal axis As Long) As Long
    Dim used As Range
    Set used = source.Worksheet.UsedRange
    If axis = 1 Then UsedExtent = used.Row - source.Row Else UsedExtent = used.Column - source.Column
    UsedExtent = UsedExtent + Extent(used, axis)
End Function

' 0 for what is not an array. To Excel, an array of one dimension is a row.
Private Function ArrayExtent(ByRef items As Variant, ByVal axis As Long) As Long
    If Not IsArray(items) Then Exit Function
    If IsGrid(items) Then
        ArrayExtent = UBound(items, axis) - LBound(items, axis) + 1
    ElseIf axis = 1 Then
        ArrayExtent = 1
    Else
        ArrayExtent = UBound(items) - LBound(items) + 1
    End If
End Function

Private Function IsGrid(ByRef items As Variant) As Boolean
    On Error GoTo OneDimension
    IsGrid = UBound(items, 2) >= LBound(items, 2)
OneDimension:
End Function

' xlwings hands back one cell bare, one row with one dimension, and every error as its text.
Private Function WithTrueErrors(ByVal result As Variant) As Variant
    Dim down As Long, across As Long
    If Not IsArray(result) Then
        If VarType(result) = vbString Then result = TextOrError(result)
    ElseIf IsGrid(result) Then
        For across = LBound(result, 2) To UBound(result, 2)
            For down = LBound(result, 1) To UBound(result, 1)
                If VarType(result(down, across)) = vbString Then result(down, across) = TextOrError(result(down, across))
            Next down
        Next across
    Else
        For across = LBound(result) To UBound(result)
            If VarType(result(across)) = vbString Then result(across) = TextOrError(result(across))
        Next across
    End If
    WithTrueErrors = result
End Function

Private Function TextOrError(ByVal answer As String) As Variant
    If ErrorNumberOf(answer) = 0 Then TextOrError = answer Else TextOrError = CVErr(ErrorNumberOf(answer))
End Function

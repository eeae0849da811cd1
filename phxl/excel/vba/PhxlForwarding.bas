' Each function here hands its arguments to the phxl add-in, wherever that is installed.
' Nothing runs when the workbook opens. Without the add-in, the functions give #NAME?.
Option Explicit

Private Function Forward(ByVal functionName As String, ByVal fixed As Variant, ByVal repeated As Variant) As Variant
    On Error GoTo NotLoaded
    ' Ask Workbooks first: Application.Run alone would look on the disk for a file of this name.
    Forward = Application.Run(Application.Workbooks("phxl.xlam").Name & "!PhxlCall", functionName, fixed, repeated)
    Exit Function
NotLoaded:
    Forward = CVErr(xlErrName)
End Function

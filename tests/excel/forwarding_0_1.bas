' Part of the module that workbooks of release 0.1 carry. Those workbooks exist, so never edit this.
Option Explicit

Private Function Forward(ByVal functionName As String, ByVal fixed As Variant, ByVal repeated As Variant) As Variant
    On Error GoTo NotLoaded
    Forward = Application.Run(Application.Workbooks("phxl.xlam").Name & "!PhxlCall", functionName, fixed, repeated)
    Exit Function
NotLoaded:
    Forward = CVErr(xlErrName)
End Function

Public Function PH_IMPLIED_R(Optional risk As Variant, Optional premium As Variant, Optional attachment As Variant, Optional limit As Variant) As Variant
    PH_IMPLIED_R = Forward("PH_IMPLIED_R", Array(risk, premium, attachment, limit), Array())
End Function

Public Function PH_RISK(family As Variant, ParamArray parameters() As Variant) As Variant
    Dim repeated As Variant
    repeated = parameters
    PH_RISK = Forward("PH_RISK", Array(family), repeated)
End Function

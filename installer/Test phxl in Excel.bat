@echo off
cd /d "%LOCALAPPDATA%\phxl"
call .\phxl.bat selftest
if errorlevel 1 echo If no report was written, double-click "Check phxl".
pause

@echo off
cd /d "%LOCALAPPDATA%\phxl"
call .\phxl.bat doctor
if errorlevel 1 echo If no cure is shown above, close Excel and double-click "Install phxl".
pause

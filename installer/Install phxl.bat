@echo off
if not exist "%~dp0install.py" (echo Right-click the zip file, choose Extract All, and start again from the new folder.& pause & exit /b 2)
set "PYTHON_COMMAND=py"
py -I -c "pass" >nul 2>nul
if errorlevel 1 set "PYTHON_COMMAND=python"
%PYTHON_COMMAND% -I -c "pass" >nul 2>nul
if errorlevel 1 (type "%~dp0get-python.txt") else (%PYTHON_COMMAND% -I -B "%~dp0install.py" %1)
pause

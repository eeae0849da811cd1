@"%~dp0Install phxl.bat" uninstall

from phxl.cli import main

main()

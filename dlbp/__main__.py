from dlbp.cli import main

main()

from looplayout.cli.main import main

main()

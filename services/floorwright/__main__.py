from floorwright.cli.main import main

main()

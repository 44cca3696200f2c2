name: CI

on:
  push:
    branches: [main]
    tags: ["**"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: make test build
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: packages.zip

  # A merge deploys to stage, and a tag to prod. To turn this on, give the repository the variables DEPLOY_ROOT (an
  # s3:// URL), AWS_REGION and AWS_ROLE_ARN (a role that trusts GitHub, and may read, list and write there).
  deploy:
    needs: test
    if: github.event_name == 'push' && vars.DEPLOY_ROOT != ''
    runs-on: ubuntu-latest
    environment: ${{ github.ref_type == 'tag' && 'prod' || 'stage' }}
    concurrency: deploy-${{ github.ref_type }}
    permissions:
      contents: read
      id-token: write
    env:
      DEPLOY_ENV: ${{ github.ref_type == 'tag' && 'prod' || 'stage' }}
      DEPLOY_ROOT: ${{ vars.DEPLOY_ROOT }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: make install && npm install --no-save @aws-sdk/client-s3@3 @aws-sdk/lib-storage@3
      - uses: aws-actions/configure-aws-credentials@v4
        with:
          role-to-assume: ${{ vars.AWS_ROLE_ARN }}
          aws-region: ${{ vars.AWS_REGION }}
      - run: npx submit deploy --env "$DEPLOY_ENV"

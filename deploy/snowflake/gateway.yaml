# AWS CloudFormation: an API Gateway that admits only Snowflake's role, adds Croupier's API key, and passes the
# request to a private load balancer. See docs/guides/warehouse.md. This has not been run on AWS.
AWSTemplateFormatVersion: "2010-09-09"

Parameters:
  LoadBalancerArn:
    Type: String
    Description: A Network Load Balancer in front of Croupier.
  CroupierUrl:
    Type: String
    Description: Its https URL, with a publicly trusted certificate.
  ApiKey:
    Type: String
    NoEcho: true
    Description: From `croupier clients new snowflake`. Whoever may read this API's settings can read it.
  SnowflakeUserArn:
    Type: String
    Default: ""
    Description: API_AWS_IAM_USER_ARN of the integration. Leave it empty at first, then update the stack.
  SnowflakeExternalId:
    Type: String
    Default: not-known-yet
    Description: API_AWS_EXTERNAL_ID of the integration.

Conditions:
  IsFirstRun:
    Fn::Equals: [{ Ref: SnowflakeUserArn }, ""]

Resources:
  SnowflakeRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: { Fn::If: [IsFirstRun, Deny, Allow] }
            Action: sts:AssumeRole
            Principal:
              AWS: { Fn::If: [IsFirstRun, { Ref: AWS::AccountId }, { Ref: SnowflakeUserArn }] }
            Condition:
              StringEquals: { sts:ExternalId: { Ref: SnowflakeExternalId } }

  Link:
    Type: AWS::ApiGateway::VpcLink
    Properties:
      Name: croupier
      TargetArns: [{ Ref: LoadBalancerArn }]

  Api:
    Type: AWS::ApiGateway::RestApi
    Properties:
      Name: croupier
      EndpointConfiguration: { Types: [REGIONAL] }
      # Compresses answers. The gateway unpacks Snowflake's gzipped requests with or without this.
      MinimumCompressionSize: 0
      Policy:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: execute-api:Invoke
            Resource: execute-api:/*/POST/snowflake/*
            Principal:
              AWS: { Fn::GetAtt: [SnowflakeRole, Arn] }
          # Else any principal of this account with execute-api rights could detokenize.
          - Effect: Deny
            Action: execute-api:Invoke
            Resource: execute-api:/*
            Principal: "*"
            Condition:
              ArnNotEquals: { aws:PrincipalArn: { Fn::GetAtt: [SnowflakeRole, Arn] } }

  SnowflakePath:
    Type: AWS::ApiGateway::Resource
    Properties:
      RestApiId: { Ref: Api }
      ParentId: { Fn::GetAtt: [Api, RootResourceId] }
      PathPart: snowflake

  OperationPath:
    Type: AWS::ApiGateway::Resource
    Properties:
      RestApiId: { Ref: Api }
      ParentId: { Ref: SnowflakePath }
      PathPart: "{operation}"

  Post:
    Type: AWS::ApiGateway::Method
    Properties:
      RestApiId: { Ref: Api }
      ResourceId: { Ref: OperationPath }
      HttpMethod: POST
      AuthorizationType: AWS_IAM
      RequestParameters:
        method.request.path.operation: true
      Integration:
        Type: HTTP_PROXY
        IntegrationHttpMethod: POST
        ConnectionType: VPC_LINK
        ConnectionId: { Ref: Link }
        Uri: { Fn::Sub: "${CroupierUrl}/snowflake/{operation}" }
        RequestParameters:
          integration.request.path.operation: method.request.path.operation
          integration.request.header.Authorization: { Fn::Sub: "'Bearer ${ApiKey}'" }

  Deployment:
    Type: AWS::ApiGateway::Deployment
    DependsOn: Post
    Properties:
      RestApiId: { Ref: Api }
      StageName: live

Outputs:
  RoleArn:
    Value: { Fn::GetAtt: [SnowflakeRole, Arn] }
  GatewayUrl:
    Value: { Fn::Sub: "https://${Api}.execute-api.${AWS::Region}.amazonaws.com/live" }
